import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ppmrx import InputError
from ppmrx.policies.menu import read_menu
from ppmrx.support import tables
from ppmrx.support.tables import open_table

MENU = "setting,q0_0,q0_1,q1_0,q1_1\n0.0,0.999,0.001,0.14,0.86\n-1.4,0.14,0.86,0.99,0.01\n"
EUROPEAN = MENU.replace(",", ";").replace(".", ",")


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "table.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


def quote_all(text, separator):
    return "".join('"' + '","'.join(line.split(separator)) + '"\n' for line in text.splitlines())


SAME_MENU = {
    "byte-order mark": MENU.encode("utf-8-sig"),
    "UTF-16": MENU.replace(",", "\t").encode("utf-16"),
    "UTF-16 with no mark": MENU.encode("utf-16-be"),
    "title in a code page": f"Menü, 5 µs\n\n{MENU}".encode("cp1252"),
    "CRLF": MENU.replace("\n", "\r\n"),
    "CR": MENU.replace("\n", "\r"),
    "no last line break": MENU.rstrip(),
    "decimal commas": EUROPEAN,
    "quoted decimal commas": quote_all(EUROPEAN, ";"),
    "sep line": f"sep=;\n{EUROPEAN}",
    "trailing commas": MENU.replace("\n", ",\n"),
    "empty rows": MENU.replace("\n", "\n,,,,\n\n# a remark\n"),
    "spaces": MENU.replace(",", " , ").upper(),
    "savetxt": "# " + MENU.replace(",", "  "),
    "percent and minus": MENU.replace("0.14", "14 %").replace("-", "−"),
    "other columns": ',q1_1,q1_0,note,setting,q0_0,q0_1\n0,.86,.14,"a,\nb",0,.999,1E-3\n'
    "1,.01,.99,,-1.4,.14,.86\n",
}


@pytest.mark.parametrize("how", SAME_MENU)
def test_a_menu_reads_the_same_however_it_was_saved(saved, how):
    menu = read_menu(saved(SAME_MENU[how]))
    assert menu.settings[:, 0].tolist() == [0, -1.4]
    assert menu.q0.tolist() == [[0.999, 0.001], [0.14, 0.86]]
    assert menu.q1.tolist() == [[0.14, 0.86], [0.99, 0.01]]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "the file is empty"),
        (MENU.replace("-1.4", "#DIV/0!"), "line 3: setting must be a number"),
        (EUROPEAN.replace("-1,4", "1.400,5"), "line 3: .*use no thousands separator"),
        (MENU.replace("q1_1", "q11"), "line 1: .* lacks q1_1"),
        (MENU.replace("q1_1", "q1_1,q0_2"), "column q1_2 once"),
        (MENU.replace("q1_1", "q1_1,setting"), "column setting once, not 2"),
        (MENU.replace(".", ","), "line 2: expected 5 values, got 10; is a decimal comma"),
        (MENU.replace(",0.01", ""), "line 3: expected 5 values, got 4"),
        (MENU.replace("0.99,", "#N/A,"), "line 3: q1_0 must be a number, got '#N/A'"),
        (EUROPEAN.replace("-1,4", "1.400"), "line 3: .* no thousands separator"),
        (MENU.splitlines()[0], "no rows"),
        (b"PK\x03\x04" + bytes(30), "save the table as CSV"),
        (MENU.encode("utf-16")[:-1], "damaged"),
        (MENU + "1" * 2**20 + "\n", "line 4: the row is too long"),
    ],
    ids=range(14),
)
def test_a_doubtful_menu_is_refused_with_its_cause(saved, content, cause):
    with pytest.raises(InputError, match=cause):
        read_menu(saved(content))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("tail", ["", "\r\n\r\n", "2", '2,01,"era', "\0" * 2**20], ids=range(5))
def test_offsets_count_bytes_up_to_the_last_whole_row(saved, encoding, tail):
    whole = 'n,bits,why\r\n0,="01",\r\n1,,"5 µs, late"\r\n'
    with open_table(saved((whole + tail).encode(encoding)), ["n"]) as table:
        rows = list(table.rows(["why", "bits", "new"], optional=["new"], growing=True))
    assert rows == [["", "01", ""], ["5 µs, late", "", ""]]
    assert (table.offset, table.terminated) == (len(whole.encode(encoding)), True)
    assert table.cut_short == bool(tail.strip())
    assert table.is_plain(["n", "bits", "why"]) == (encoding != "utf-16")


def test_an_open_quotation_mark_does_not_pass_for_an_unfinished_row(saved):
    refusal = pytest.raises(InputError, match="line 2: a quotation mark is not closed")
    with refusal, open_table(saved('n,why\n0,"late\n1,\n2,\n'), ["n"]) as table:
        list(table.rows(["n"], growing=True))


def test_reading_does_not_chase_a_writer(saved):
    path = saved("n,m\n0,0\n")
    with open_table(path, ["n"]) as table, path.open("ab", buffering=0) as writer:
        writer.write(b"1,1\n")
        assert list(table.rows(["n"], growing=True)) == [["0"]]


def last_column(path):
    with open_table(path) as table:
        return table, np.concatenate([block[0] for block in table.blocks(table.columns[-1:])])


@pytest.mark.parametrize(
    ("head", "row", "columns"),
    [
        ("", "{}\n", ("1",)),
        ("Time (ps)\r\n", "{}\r\n", ("time_(ps)",)),
        ("Resolution: 1 ps\n\nChannel;Time\n", "2;{};\n", ("channel", "time")),
        ("# made today\n# channel time\n", " 1   {}\n", ("channel", "time")),
        ("channel,time\n-,[ps]\n", "1,{}\n", ("channel", "time_(ps)")),
        ("", 'CH1, "{}"\n\n', ("1", "2")),
    ],
)
def test_long_integers_come_in_blocks_and_stay_exact(saved, monkeypatch, head, row, columns):
    monkeypatch.setattr(tables, "_BLOCK_CHARACTERS", 500)
    tags = [2**62 + 7 * n for n in range(400)]
    path = saved(head + "".join(map(row.format, tags)))
    table, read = last_column(path)
    assert (table.columns, read.tolist()) == (columns, tags)
    assert table.offset == path.stat().st_size


def test_fractions_among_integers_are_kept(saved):
    assert last_column(saved("ch;t\n1;1\n1;2,5\n1;3\n"))[1].tolist() == [1, 2.5, 3]
    assert last_column(saved("time\n0,5\n1,025\n"))[1].tolist() == [0.5, 1.025]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("0,001\n0,25\n", "line 1: .* could be one number or several"),
        ("tags\n1,250\n1,375\n", "line 2: .* could be one number or several"),
        ("1x\n2\n3\n", "line 1: column 1 must be a number"),
        ("1.5\n" * 900 + "nan\n2.5\n", "line 901: column 1 must be a number"),
        ("1.5\n" * 900 + "#N/A\n2.5\n", "line 901: column 1 must be a number"),
        ("1;1\n" * 900 + "1;1;1\n", "line 901: expected 2 values"),
        ("NaN;2\n1;3\n1;x\n1;5\n", "line 3: column 2 must be a number"),
        ("1;NaN\n1;3\n1;4\n", "line 1: column 2 must be a number"),
        ("words\nonly\n", "no row of numbers"),
    ],
    ids=range(9),
)
def test_doubtful_numbers_are_refused_with_their_line(saved, monkeypatch, content, cause):
    monkeypatch.setattr(tables, "_BLOCK_CHARACTERS", 500)
    with pytest.raises(InputError, match=cause):
        last_column(saved(content))


@pytest.mark.parametrize(
    "content",
    ["ch;t\n1;999\n1;1,000\n1;2,500\n", "ch;t\n1;999\n1;1.000\n", "ch|t\n1|999\n1|1,000\n"],
)
def test_a_mark_that_could_part_thousands_is_refused_unless_another_number_tells(
    saved, monkeypatch, content
):
    monkeypatch.setattr(tables, "_BLOCK_CHARACTERS", 1)
    with pytest.raises(InputError, match=r"line 3: .*thousands separator; write it as 1000 or"):
        last_column(saved(content))
    told = content + content.splitlines()[2].replace("000", "25")
    assert last_column(saved(told))[1][[1, -1]].tolist() == [1, 1.25]


def test_a_menu_with_an_ambiguous_setting_is_refused(saved):
    with pytest.raises(InputError, match=r"line 2: setting is '1,000'"):
        read_menu(saved("setting;q0_0;q0_1;q1_0;q1_1\n1,000;1;0;0;1\n"))


def read_in_every_way(path):
    """Return the rows that each way of reading gives, or its refusal."""

    def named(table):
        return [table.number(cell, "t") for [cell] in table.rows(["t"], growing=True)]

    def in_blocks(table):
        return [value for block in table.blocks(table.columns) for value in block[-1].tolist()]

    found = []
    for required, read in ((["t"], named), ([], in_blocks)):
        try:
            with open_table(path, required) as table:
                found.append(read(table))
        except InputError as error:
            found.append(str(error))
    return found


CHARACTERS = st.sampled_from(
    [*",;|\t \"'#.-+e%=\n\r\0\x0b\x1a\x85\xa0\u2028\ufeff\uffff²٣−", "\r\n", "t", "ch,t\n", "t\n"]
)
PIECES = CHARACTERS | st.sampled_from(
    ["0", "1", "250", "1,000", "1;2\n", "1,2\n", "1e999", "nan", "#N/A", "(ps)", "9" * 30]
)
TEXTS = st.lists(PIECES, max_size=25).map("".join)
TAILS = st.just(b"") | st.binary(max_size=6)
ENCODINGS = st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])


def test_any_file_gives_finite_numbers_or_a_refusal_that_names_it(saved):
    @settings(max_examples=250, derandomize=True, deadline=None)
    @given(st.sampled_from(["", "t\n1\n", "ch,t\n1,2\n", "ch;t\n1;2,5\n"]), TEXTS, ENCODINGS, TAILS)
    def check(head, text, encoding, tail):
        path = saved((head + text).encode(encoding, "replace") + tail)
        for found in read_in_every_way(path):
            assert path.name in found if isinstance(found, str) else np.isfinite(found).all()

    check()


def test_numbers_come_back_as_they_were_written(saved):
    numbers = st.lists(st.floats(-1e12, 1e12), min_size=1, max_size=8)
    dialects = st.sampled_from([",.", ";.", ";,", "\t.", "\t,", "|.", " ."])

    @settings(max_examples=150, derandomize=True, deadline=None)
    @given(numbers, dialects, st.sampled_from(["\n", "\r\n", "\r"]), ENCODINGS)
    def check(values, dialect, ending, encoding):
        separator, mark = dialect
        values = [0.5, *values]
        lines = ["ch t", *(f"1 {value!r}" for value in values), ""]
        text = ending.join(lines).replace(" ", separator).replace(".", mark)
        assert read_in_every_way(saved(text.encode(encoding))) == [values, values]

    check()


@pytest.mark.parametrize("piece", ["1", "1,", "1;", "1 ", " ", '"', '="', "#", "-", "1.", ",000"])
def test_a_very_long_line_takes_no_quadratic_work(saved, piece):
    # Such work would stall the suite, so no clock is needed.
    line = piece * (40_000 // len(piece))
    for text in (f"t\n1\n{line}x\n", f"{line}1\n{line}1\n"):
        named, _ = read_in_every_way(saved(text))
        assert isinstance(named, str) or named == [1]
