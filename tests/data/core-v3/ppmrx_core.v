// Written by ppmrx export (ppmrx checksum 86a019e3). ppmrx_core.json describes the ports.

(* top = 1 *)
(* generator = "Amaranth" *)
module ppmrx_core(symbol_sync, enable, uart_rx, clk, rst, uart_tx, dac, dac_strobe, gate, decision, decision_valid, transmit, symbol_start, running, phase_dac, phase_strobe, locked, detector);
  reg \$auto$verilog_backend.cc:2542:dump_module$1  = 0;
  input symbol_sync;
  wire symbol_sync;
  input enable;
  wire enable;
  input uart_rx;
  wire uart_rx;
  input clk;
  wire clk;
  input rst;
  wire rst;
  output uart_tx;
  wire uart_tx;
  output [7:0] dac;
  wire [7:0] dac;
  output dac_strobe;
  wire dac_strobe;
  output gate;
  reg gate = 1'h0;
  output [11:0] decision;
  wire [11:0] decision;
  output decision_valid;
  wire decision_valid;
  output transmit;
  reg transmit = 1'h0;
  output symbol_start;
  reg symbol_start = 1'h0;
  output running;
  reg running = 1'h0;
  output [9:0] phase_dac;
  wire [9:0] phase_dac;
  output phase_strobe;
  wire phase_strobe;
  output locked;
  wire locked;
  input detector;
  wire detector;
  wire \$1 ;
  reg \$10 ;
  reg \$11 ;
  reg \$12 ;
  reg \$13 ;
  reg \$14 ;
  wire \$2 ;
  wire \$3 ;
  wire \$4 ;
  wire \$5 ;
  wire \$6 ;
  wire \$7 ;
  reg \$8 ;
  reg \$9 ;
  wire [15:0] accepted;
  wire accepting;
  wire \accepting$34 ;
  wire [4:0] address;
  wire admitted;
  reg afresh = 1'h0;
  wire append;
  wire [28:0] beat;
  wire [28:0] \beat$42 ;
  wire [25:0] \beat$42.closed ;
  wire \beat$42.closed.captured ;
  wire \beat$42.closed.final ;
  wire [11:0] \beat$42.closed.sent ;
  wire [11:0] \beat$42.closed.slot ;
  wire \beat$42.closing ;
  wire \beat$42.gate ;
  wire \beat$42.symbol_start ;
  wire [28:0] \beat$53 ;
  wire [25:0] \beat$53.closed ;
  wire \beat$53.closed.captured ;
  wire \beat$53.closed.final ;
  wire [11:0] \beat$53.closed.sent ;
  wire [11:0] \beat$53.closed.slot ;
  wire \beat$53.closing ;
  wire \beat$53.gate ;
  wire \beat$53.symbol_start ;
  wire [25:0] \beat.closed ;
  wire \beat.closed.captured ;
  wire \beat.closed.final ;
  wire [11:0] \beat.closed.sent ;
  wire [11:0] \beat.closed.slot ;
  wire \beat.closing ;
  wire \beat.gate ;
  wire \beat.symbol_start ;
  wire began;
  wire \bit ;
  wire [23:0] blanking;
  reg burst_bit = 1'h0;
  (* init = 1'h0 *)
  wire \burst_bit$44 ;
  reg burst_shifting = 1'h0;
  (* init = 1'h0 *)
  wire \burst_shifting$43 ;
  wire busy;
  wire capturing;
  wire checking;
  wire checksum;
  wire [31:0] \checksum$112 ;
  wire clearing;
  wire [25:0] closed;
  wire \closed.captured ;
  wire \closed.final ;
  wire [11:0] \closed.sent ;
  wire [11:0] \closed.slot ;
  wire [7:0] code;
  wire counted;
  wire [13:0] data;
  wire \detector$51 ;
  wire \detector$54 ;
  wire detector_level;
  wire [47:0] dropped;
  wire enough;
  wire [47:0] errors;
  wire expired;
  wire external_sync;
  wire [15:0] fifo_limit;
  wire \gate$27 ;
  wire [11:0] given;
  wire [23:0] guard;
  wire heard;
  wire hold;
  wire [7:0] idle_code;
  wire keep;
  wire [11:0] kept;
  wire [9:0] lead;
  wire lent;
  wire load;
  wire [15:0] most;
  wire [7:0] offset;
  wire [7:0] \offset$56 ;
  wire [12:0] order;
  wire [4:0] outcome;
  wire [7:0] park;
  wire [9:0] phase_park;
  wire [9:0] place;
  wire probe;
  wire [39:0] \probe$88 ;
  wire [15:0] r_data;
  wire r_en;
  wire [6:0] r_level;
  wire read;
  wire \read$64 ;
  wire replying;
  wire [4:0] resolution;
  wire rewind;
  wire room;
  wire \running$26 ;
  wire \running$30 ;
  wire \running$52 ;
  wire [4:0] scan_address;
  wire [13:0] scanned;
  wire [47:0] seed;
  wire send;
  wire sending;
  wire \sending$37 ;
  wire \sending$40 ;
  wire sensed;
  wire shifting;
  wire [5:0] slices;
  wire start;
  wire \start$78 ;
  wire starting;
  wire starts;
  wire stop;
  wire \stop$48 ;
  wire \stop$69 ;
  wire [31:0] stored;
  wire [11:0] symbol;
  wire [47:0] symbols;
  wire sync_too_early;
  wire \transmit$28 ;
  wire \transmit$29 ;
  wire [31:0] uncaptured;
  wire valid;
  wire [47:0] value;
  wire waiting;
  wire wanted;
  wire [47:0] watchdog;
  wire [23:0] window;
  wire [31:0] windows;
  wire [15:0] word;
  assign \$1  = starting | clearing;
  assign \$2  = beat[0] & \running$26 ;
  assign \$3  = \$2  | \gate$27 ;
  assign \$4  = beat[1] & \running$26 ;
  assign \$5  = \transmit$28  | \transmit$29 ;
  assign \$6  = \running$26  | \running$30 ;
  assign accepting = \accepting$34  & capturing;
  assign \$7  = \running$26  | \running$30 ;
  assign busy = \$7  | checking;
  always @(posedge clk)
    afresh <= \$8 ;
  always @(posedge clk)
    burst_shifting <= \$9 ;
  always @(posedge clk)
    burst_bit <= \$10 ;
  always @(posedge clk)
    gate <= \$11 ;
  always @(posedge clk)
    symbol_start <= \$12 ;
  always @(posedge clk)
    transmit <= \$13 ;
  always @(posedge clk)
    running <= \$14 ;
  \ppmrx_core.burst  burst (
    .began(\beat$42 [1]),
    .clk(clk),
    .keep(keep),
    .kept(kept),
    .lent(sending),
    .load(load),
    .position(place),
    .rewind(rewind),
    .rst(rst),
    .send(send),
    .shifting(shifting),
    .stored(stored),
    .\value$8 (value)
  );
  \ppmrx_core.commands  commands (
    .accepted(accepted),
    .append(append),
    .blanking(blanking),
    .busy(busy),
    .checksum(checksum),
    .clk(clk),
    .external_sync(external_sync),
    .fifo_limit(fifo_limit),
    .guard(guard),
    .heard(heard),
    .hold(hold),
    .lead(lead),
    .load(load),
    .order(order),
    .park(park),
    .phase_park(phase_park),
    .probe(start),
    .\probe$53 (\probe$88 ),
    .read(read),
    .replying(replying),
    .resolution(resolution),
    .rewind(rewind),
    .rst(rst),
    .seed(seed),
    .send(send),
    .slices(slices),
    .starts(starts),
    .stop(\stop$69 ),
    .uart_rx(uart_rx),
    .uncaptured(uncaptured),
    .value(value),
    .watchdog(watchdog),
    .window(window)
  );
  \ppmrx_core.detector_synchroniser  detector_synchroniser (
    .clk(clk),
    .detector(detector),
    .rst(rst),
    .stage1(sensed)
  );
  \ppmrx_core.lag  lag (
    .beat(\beat$42 ),
    .\beat$18 (beat),
    .clk(clk),
    .lead(lead),
    .rst(rst),
    .running(\running$26 ),
    .starting(starting)
  );
  \ppmrx_core.prober  prober (
    .blanking(blanking),
    .clearing(clearing),
    .clk(clk),
    .code(idle_code),
    .detector(sensed),
    .gate(\gate$27 ),
    .keep(keep),
    .kept(kept),
    .lent(sending),
    .park(park),
    .place(place),
    .probe(\probe$88 ),
    .room(room),
    .rst(rst),
    .running(\running$30 ),
    .start(start),
    .stop(stop),
    .stored(stored),
    .transmit(\transmit$29 ),
    .valid(valid),
    .window(window),
    .windows(value[31:0]),
    .word(word)
  );
  \ppmrx_core.recorder  recorder (
    .accepting(\accepting$34 ),
    .afresh(afresh),
    .clk(clk),
    .closed(closed),
    .counted(counted),
    .decision(decision),
    .decision_valid(decision_valid),
    .dropped(dropped),
    .errors(errors),
    .fifo_limit(fifo_limit),
    .outcome(outcome),
    .r_data(r_data),
    .r_en(r_en),
    .resolution(resolution),
    .room(room),
    .rst(rst),
    .symbols(symbols),
    .valid(valid),
    .w_level(r_level),
    .word(word)
  );
  \ppmrx_core.replies  replies (
    .accepted(accepted),
    .checking(checking),
    .checksum(\checksum$112 ),
    .clk(clk),
    .dropped(dropped),
    .errors(errors),
    .expired(expired),
    .most(value[15:0]),
    .r_data(r_data),
    .r_en(r_en),
    .r_level(r_level),
    .read(read),
    .rst(rst),
    .running(running),
    .symbols(symbols),
    .sync_too_early(sync_too_early),
    .uart_tx(uart_tx),
    .waiting(waiting),
    .wanted(replying)
  );
  \ppmrx_core.sequencer  sequencer (
    .accepting(accepting),
    .admitted(admitted),
    .beat(\beat$42 ),
    .blanking(blanking),
    .clk(clk),
    .enough(enough),
    .external_sync(external_sync),
    .given(stored[11:0]),
    .guard(guard),
    .lead(lead),
    .order(order),
    .rst(rst),
    .running(\running$26 ),
    .seed(seed),
    .sending(sending),
    .slices(slices),
    .start(\start$78 ),
    .starting(starting),
    .stop(stop),
    .symbol_sync(symbol_sync),
    .sync_too_early(sync_too_early),
    .transmit(\transmit$28 ),
    .waiting(waiting),
    .window(window)
  );
  \ppmrx_core.store  store (
    .append(append),
    .burst_bit(burst_bit),
    .burst_shifting(burst_shifting),
    .checking(checking),
    .checksum(\checksum$112 ),
    .\checksum$17 (checksum),
    .clk(clk),
    .data(data),
    .read__addr(address),
    .rewind(rewind),
    .rst(rst),
    .scan_address(scan_address),
    .scanned(scanned),
    .stop(\stop$69 ),
    .value(value)
  );
  \ppmrx_core.supervisor  supervisor (
    .admitted(admitted),
    .beat(\beat$42 ),
    .busy(busy),
    .capturing(capturing),
    .clk(clk),
    .enable(enable),
    .enough(enough),
    .expired(expired),
    .heard(heard),
    .hold(hold),
    .locked(locked),
    .offset(offset),
    .phase_dac(phase_dac),
    .phase_park(phase_park),
    .phase_strobe(phase_strobe),
    .probe(start),
    .rst(rst),
    .running(\running$26 ),
    .\running$40 (running),
    .send(send),
    .sending(sending),
    .start(\start$78 ),
    .starting(starting),
    .starts(starts),
    .stop(stop),
    .\stop$43 (\stop$69 ),
    .\uncaptured$19 (uncaptured),
    .value(value),
    .watchdog(watchdog)
  );
  \ppmrx_core.walker  walker (
    .address(address),
    .ahead(scanned),
    .beat(beat),
    .clk(clk),
    .closed(closed),
    .counted(counted),
    .dac(dac),
    .dac_strobe(dac_strobe),
    .data(data),
    .decision(decision),
    .decision_valid(decision_valid),
    .detector(sensed),
    .idle_code(idle_code),
    .offset(offset),
    .outcome(outcome),
    .resolution(resolution),
    .rst(rst),
    .running(\running$26 ),
    .scan_address(scan_address)
  );
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$1 ) begin end
    \$8  = \$1 ;
    if (rst) begin
      \$8  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$1 ) begin end
    \$9  = shifting;
    if (rst) begin
      \$9  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$1 ) begin end
    \$10  = kept[0];
    if (rst) begin
      \$10  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$1 ) begin end
    \$11  = \$3 ;
    if (rst) begin
      \$11  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$1 ) begin end
    \$12  = \$4 ;
    if (rst) begin
      \$12  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$1 ) begin end
    \$13  = \$5 ;
    if (rst) begin
      \$13  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$1 ) begin end
    \$14  = \$6 ;
    if (rst) begin
      \$14  = 1'h0;
    end
  end
  assign \bit  = kept[0];
  assign detector_level = sensed;
  assign \sending$37  = sending;
  assign given = stored[11:0];
  assign symbol = stored[11:0];
  assign \sending$40  = sending;
  assign began = \beat$42 [1];
  assign \burst_shifting$43  = burst_shifting;
  assign \burst_bit$44  = burst_bit;
  assign probe = start;
  assign \stop$48  = stop;
  assign windows = value[31:0];
  assign \detector$51  = sensed;
  assign \running$52  = \running$26 ;
  assign \beat$53  = beat;
  assign \detector$54  = sensed;
  assign \offset$56  = offset;
  assign code = idle_code;
  assign wanted = replying;
  assign \read$64  = read;
  assign most = value[15:0];
  assign lent = sending;
  assign \beat.gate  = beat[0];
  assign \beat.symbol_start  = beat[1];
  assign \beat.closing  = beat[2];
  assign \beat.closed  = beat[28:3];
  assign \beat.closed.slot  = beat[14:3];
  assign \beat.closed.final  = beat[15];
  assign \beat.closed.sent  = beat[27:16];
  assign \beat.closed.captured  = beat[28];
  assign \beat$42.gate  = \beat$42 [0];
  assign \beat$42.symbol_start  = \beat$42 [1];
  assign \beat$42.closing  = \beat$42 [2];
  assign \beat$42.closed  = \beat$42 [28:3];
  assign \beat$42.closed.slot  = \beat$42 [14:3];
  assign \beat$42.closed.final  = \beat$42 [15];
  assign \beat$42.closed.sent  = \beat$42 [27:16];
  assign \beat$42.closed.captured  = \beat$42 [28];
  assign \beat$53.gate  = beat[0];
  assign \beat$53.symbol_start  = beat[1];
  assign \beat$53.closing  = beat[2];
  assign \beat$53.closed  = beat[28:3];
  assign \beat$53.closed.slot  = beat[14:3];
  assign \beat$53.closed.final  = beat[15];
  assign \beat$53.closed.sent  = beat[27:16];
  assign \beat$53.closed.captured  = beat[28];
  assign \closed.slot  = closed[11:0];
  assign \closed.final  = closed[12];
  assign \closed.sent  = closed[24:13];
  assign \closed.captured  = closed[25];
endmodule

(* generator = "Amaranth" *)
module \ppmrx_core.burst (rst, \value$8 , rewind, load, send, began, lent, stored, kept, keep, shifting, position, clk);
  reg \$auto$verilog_backend.cc:2542:dump_module$2  = 0;
  input rst;
  wire rst;
  input [47:0] \value$8 ;
  wire [47:0] \value$8 ;
  input rewind;
  wire rewind;
  input load;
  wire load;
  input send;
  wire send;
  input began;
  wire began;
  input lent;
  wire lent;
  input [31:0] stored;
  wire [31:0] stored;
  output [11:0] kept;
  wire [11:0] kept;
  (* init = 1'h0 *)
  output keep;
  wire keep;
  output shifting;
  reg shifting = 1'h0;
  output [9:0] position;
  reg [9:0] position = 10'h000;
  input clk;
  wire clk;
  wire \$1 ;
  reg \$10 ;
  reg [47:0] \$11 ;
  reg \$12 ;
  reg \$13 ;
  reg [3:0] \$14 ;
  reg [1:0] \$15 ;
  reg \$16 ;
  reg [9:0] \$17 ;
  wire [2:0] \$2 ;
  wire \$3 ;
  wire \$4 ;
  wire [4:0] \$5 ;
  wire \$6 ;
  wire \$7 ;
  wire [10:0] \$8 ;
  reg \$9 ;
  reg [3:0] \$signal  = 4'h0;
  reg \$signal$7  = 1'h0;
  wire \bit ;
  reg last_bit = 1'h0;
  reg loaded = 1'h0;
  (* init = 10'h000 *)
  wire [9:0] place;
  reg rewound = 1'h0;
  wire sending;
  wire [11:0] symbol;
  reg [1:0] symbols = 2'h0;
  reg [47:0] value = 48'h000000000000;
  assign \$1  = \$signal  == 4'ha;
  assign \$2  = symbols + 1'h1;
  assign \$3  = symbols != 2'h3;
  assign \$4  = symbols != 2'h3;
  assign \$5  = \$signal  + 1'h1;
  assign \$6  = rewind | send;
  assign \$7  = \$signal$7  | began;
  assign \$8  = position + 1'h1;
  always @(posedge clk)
    loaded <= \$9 ;
  always @(posedge clk)
    last_bit <= \$10 ;
  always @(posedge clk)
    value <= \$11 ;
  always @(posedge clk)
    \$signal$7  <= \$12 ;
  always @(posedge clk)
    shifting <= \$13 ;
  always @(posedge clk)
    \$signal  <= \$14 ;
  always @(posedge clk)
    symbols <= \$15 ;
  always @(posedge clk)
    rewound <= \$16 ;
  always @(posedge clk)
    position <= \$17 ;
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$2 ) begin end
    \$9  = load;
    if (rst) begin
      \$9  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$2 ) begin end
    \$10  = \$1 ;
    if (rst) begin
      \$10  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$2 ) begin end
    \$11  = { 1'h0, value[47:1] };
    if (loaded) begin
      \$11  = \value$8 ;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$2 ) begin end
    \$12  = 1'h0;
    if (loaded) begin
      \$12  = 1'h1;
    end
    if (last_bit) begin
      \$12  = \$3 ;
    end
    if (rst) begin
      \$12  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$2 ) begin end
    \$13  = shifting;
    if (loaded) begin
      \$13  = 1'h1;
    end
    if (last_bit) begin
      \$13  = \$4 ;
    end
    if (rst) begin
      \$13  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$2 ) begin end
    \$14  = \$signal ;
    if (last_bit) begin
      \$14  = 4'h0;
    end else if (shifting) begin
      \$14  = \$5 [3:0];
    end
    if (rst) begin
      \$14  = 4'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$2 ) begin end
    \$15  = symbols;
    if (last_bit) begin
      \$15  = \$2 [1:0];
    end
    if (rst) begin
      \$15  = 2'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$2 ) begin end
    \$16  = \$6 ;
    if (rst) begin
      \$16  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$2 ) begin end
    \$17  = position;
    if (rewound) begin
      \$17  = 10'h000;
    end else if (\$7 ) begin
      \$17  = \$8 [9:0];
    end
    if (rst) begin
      \$17  = 10'h000;
    end
  end
  assign sending = lent;
  assign place = position;
  assign symbol = stored[11:0];
  assign \bit  = value[0];
  assign kept = value[11:0];
  assign keep = \$signal$7 ;
endmodule

(* generator = "Amaranth" *)
module \ppmrx_core.commands (clk, rst, busy, value, read, stop, rewind, append, checksum, probe, hold, load, send, starts, park, order, slices, resolution, window, blanking, guard
, external_sync, fifo_limit, watchdog, seed, lead, phase_park, \probe$53 , uncaptured, heard, accepted, replying, uart_rx);
  reg \$auto$verilog_backend.cc:2542:dump_module$3  = 0;
  input clk;
  wire clk;
  input rst;
  wire rst;
  input busy;
  wire busy;
  output [47:0] value;
  reg [47:0] value = 48'h000000000000;
  output read;
  reg read = 1'h0;
  output stop;
  reg stop = 1'h0;
  output rewind;
  reg rewind = 1'h0;
  output append;
  reg append = 1'h0;
  output checksum;
  reg checksum = 1'h0;
  output probe;
  reg probe = 1'h0;
  output hold;
  reg hold = 1'h0;
  output load;
  reg load = 1'h0;
  output send;
  reg send = 1'h0;
  output starts;
  reg starts = 1'h0;
  output [7:0] park;
  reg [7:0] park = 8'h55;
  output [12:0] order;
  reg [12:0] order = 13'h0003;
  output [5:0] slices;
  reg [5:0] slices = 6'h01;
  output [4:0] resolution;
  reg [4:0] resolution = 5'h01;
  output [23:0] window;
  reg [23:0] window = 24'h000010;
  output [23:0] blanking;
  reg [23:0] blanking = 24'h000004;
  output [23:0] guard;
  reg [23:0] guard = 24'h000000;
  output external_sync;
  reg external_sync = 1'h0;
  output [15:0] fifo_limit;
  reg [15:0] fifo_limit = 16'h0035;
  output [47:0] watchdog;
  reg [47:0] watchdog = 48'h000002625a00;
  output [47:0] seed;
  reg [47:0] seed = 48'h000000000000;
  output [9:0] lead;
  reg [9:0] lead = 10'h000;
  output [9:0] phase_park;
  reg [9:0] phase_park = 10'h2aa;
  output [39:0] \probe$53 ;
  reg [39:0] \probe$53  = 40'h0000000000;
  output [31:0] uncaptured;
  reg [31:0] uncaptured = 32'd0;
  output heard;
  reg heard = 1'h0;
  output [15:0] accepted;
  reg [15:0] accepted = 16'h0000;
  input replying;
  wire replying;
  input uart_rx;
  wire uart_rx;
  wire \$1 ;
  wire [31:0] \$10 ;
  wire \$100 ;
  wire \$101 ;
  wire \$102 ;
  wire \$103 ;
  wire \$104 ;
  wire \$105 ;
  wire \$106 ;
  wire \$107 ;
  wire \$108 ;
  wire \$109 ;
  wire [31:0] \$11 ;
  wire \$110 ;
  wire \$111 ;
  wire \$112 ;
  wire \$113 ;
  wire \$114 ;
  wire \$115 ;
  wire \$116 ;
  wire \$117 ;
  wire \$118 ;
  wire \$119 ;
  wire \$12 ;
  wire \$120 ;
  wire \$121 ;
  wire \$122 ;
  wire \$123 ;
  wire \$124 ;
  wire \$125 ;
  wire \$126 ;
  wire \$127 ;
  wire \$128 ;
  wire \$129 ;
  wire \$13 ;
  wire \$130 ;
  wire \$131 ;
  wire \$132 ;
  wire \$133 ;
  wire \$134 ;
  wire \$135 ;
  wire \$136 ;
  wire \$137 ;
  wire \$138 ;
  wire \$139 ;
  wire \$14 ;
  wire \$140 ;
  wire \$141 ;
  wire \$142 ;
  wire \$143 ;
  wire \$144 ;
  wire \$145 ;
  wire [16:0] \$146 ;
  reg \$147 ;
  reg \$148 ;
  reg [6:0] \$149 ;
  wire \$15 ;
  reg [31:0] \$150 ;
  reg [7:0] \$151 ;
  reg [47:0] \$152 ;
  reg \$153 ;
  reg \$154 ;
  reg \$155 ;
  reg \$156 ;
  reg \$157 ;
  reg \$158 ;
  reg \$159 ;
  wire \$16 ;
  reg \$160 ;
  reg \$161 ;
  reg \$162 ;
  reg \$163 ;
  reg \$164 ;
  reg \$165 ;
  reg \$166 ;
  reg \$167 ;
  reg \$168 ;
  reg \$169 ;
  wire \$17 ;
  reg \$170 ;
  reg \$171 ;
  reg \$172 ;
  reg \$173 ;
  reg \$174 ;
  reg \$175 ;
  reg \$176 ;
  reg \$177 ;
  reg \$178 ;
  reg \$179 ;
  wire \$18 ;
  reg \$180 ;
  reg [7:0] \$181 ;
  reg [12:0] \$182 ;
  reg [5:0] \$183 ;
  reg [4:0] \$184 ;
  reg [23:0] \$185 ;
  reg [23:0] \$186 ;
  reg [23:0] \$187 ;
  reg \$188 ;
  reg [15:0] \$189 ;
  wire \$19 ;
  reg [47:0] \$190 ;
  reg [47:0] \$191 ;
  reg [9:0] \$192 ;
  reg [9:0] \$193 ;
  reg [39:0] \$194 ;
  reg [31:0] \$195 ;
  reg \$196 ;
  reg [15:0] \$197 ;
  wire \$2 ;
  wire \$20 ;
  wire \$21 ;
  wire \$22 ;
  wire \$23 ;
  wire \$24 ;
  wire \$25 ;
  wire \$26 ;
  wire \$27 ;
  wire \$28 ;
  wire \$29 ;
  wire \$3 ;
  wire \$30 ;
  wire \$31 ;
  wire \$32 ;
  wire \$33 ;
  wire \$34 ;
  wire \$35 ;
  wire \$36 ;
  wire \$37 ;
  wire \$38 ;
  wire \$39 ;
  wire \$4 ;
  wire \$40 ;
  wire \$41 ;
  wire \$42 ;
  wire \$43 ;
  wire \$44 ;
  wire \$45 ;
  wire \$46 ;
  wire \$47 ;
  wire \$48 ;
  wire \$49 ;
  wire \$5 ;
  wire \$50 ;
  wire \$51 ;
  wire \$52 ;
  wire \$53 ;
  wire \$54 ;
  wire \$55 ;
  wire \$56 ;
  wire \$57 ;
  wire \$58 ;
  wire \$59 ;
  wire \$6 ;
  wire \$60 ;
  wire \$61 ;
  wire \$62 ;
  wire \$63 ;
  wire \$64 ;
  wire \$65 ;
  wire \$66 ;
  wire \$67 ;
  wire \$68 ;
  wire \$69 ;
  wire \$7 ;
  wire \$70 ;
  wire \$71 ;
  wire \$72 ;
  wire \$73 ;
  wire \$74 ;
  wire \$75 ;
  wire \$76 ;
  wire \$77 ;
  wire \$78 ;
  wire \$79 ;
  wire [7:0] \$8 ;
  wire \$80 ;
  wire \$81 ;
  wire \$82 ;
  wire \$83 ;
  wire \$84 ;
  wire \$85 ;
  wire \$86 ;
  wire \$87 ;
  wire \$88 ;
  wire \$89 ;
  wire \$9 ;
  wire \$90 ;
  wire \$91 ;
  wire \$92 ;
  wire \$93 ;
  wire \$94 ;
  wire \$95 ;
  wire \$96 ;
  wire \$97 ;
  wire \$98 ;
  wire \$99 ;
  reg [7:0] \$signal  = 8'h00;
  wire \bit ;
  reg [6:0] bits = 7'h00;
  reg completed = 1'h0;
  reg [31:0] crc = 32'd4294967295;
  reg fits = 1'h0;
  reg in_code = 1'h0;
  reg in_value = 1'h0;
  reg start = 1'h0;
  wire valid;
  reg write_blanking = 1'h0;
  reg write_external_sync = 1'h0;
  reg write_fifo_limit = 1'h0;
  reg write_guard = 1'h0;
  reg write_lead = 1'h0;
  reg write_order = 1'h0;
  reg write_park = 1'h0;
  reg write_phase_park = 1'h0;
  reg write_probe = 1'h0;
  reg write_resolution = 1'h0;
  reg write_seed = 1'h0;
  reg write_slices = 1'h0;
  reg write_uncaptured = 1'h0;
  reg write_watchdog = 1'h0;
  reg write_window = 1'h0;
  assign \$1  = bits < 4'h8;
  assign \$2  = bits < 6'h38;
  assign \$3  = bits == 7'h58;
  assign \$4  = bits == 4'h8;
  assign \$5  = ! \$signal ;
  assign \$6  = \$4  & \$5 ;
  assign \$7  = \$3  | \$6 ;
  assign \$8  = bits + 1'h1;
  assign \$9  = crc[0] ^ \bit ;
  assign \$10  = \$9  ? 32'd3988292384 : 32'd0;
  assign \$11  = { 1'h0, crc[31:1] } ^ \$10 ;
  assign \$12  = bits == 7'h58;
  assign \$13  = crc == 32'd3736805603;
  assign \$14  = completed & fits;
  assign \$15  = \$signal  == 1'h1;
  assign \$16  = \$14  & \$15 ;
  assign \$17  = ~ replying;
  assign \$18  = \$16  & \$17 ;
  assign \$19  = completed & fits;
  assign \$20  = \$signal  == 2'h2;
  assign \$21  = \$19  & \$20 ;
  assign \$22  = ~ busy;
  assign \$23  = \$21  & \$22 ;
  assign \$24  = completed & fits;
  assign \$25  = \$signal  == 2'h3;
  assign \$26  = \$24  & \$25 ;
  assign \$28  = completed & fits;
  assign \$29  = \$signal  == 3'h4;
  assign \$30  = \$28  & \$29 ;
  assign \$31  = ~ busy;
  assign \$32  = \$30  & \$31 ;
  assign \$33  = completed & fits;
  assign \$34  = \$signal  == 3'h5;
  assign \$35  = \$33  & \$34 ;
  assign \$36  = ~ busy;
  assign \$37  = \$35  & \$36 ;
  assign \$38  = completed & fits;
  assign \$39  = \$signal  == 3'h6;
  assign \$40  = \$38  & \$39 ;
  assign \$41  = ~ busy;
  assign \$42  = \$40  & \$41 ;
  assign \$43  = completed & fits;
  assign \$44  = \$signal  == 3'h7;
  assign \$45  = \$43  & \$44 ;
  assign \$46  = ~ busy;
  assign \$47  = \$45  & \$46 ;
  assign \$48  = completed & fits;
  assign \$49  = \$signal  == 4'h8;
  assign \$50  = \$48  & \$49 ;
  assign \$51  = ~ busy;
  assign \$52  = \$50  & \$51 ;
  assign \$53  = completed & fits;
  assign \$54  = \$signal  == 4'h9;
  assign \$55  = \$53  & \$54 ;
  assign \$56  = ~ busy;
  assign \$57  = \$55  & \$56 ;
  assign \$58  = completed & fits;
  assign \$59  = \$signal  == 4'ha;
  assign \$60  = \$58  & \$59 ;
  assign \$61  = ~ busy;
  assign \$62  = \$60  & \$61 ;
  assign \$63  = completed & fits;
  assign \$64  = \$signal  == 5'h10;
  assign \$65  = \$63  & \$64 ;
  assign \$66  = ~ busy;
  assign \$67  = \$65  & \$66 ;
  assign \$68  = completed & fits;
  assign \$69  = \$signal  == 5'h11;
  assign \$70  = \$68  & \$69 ;
  assign \$71  = ~ busy;
  assign \$72  = \$70  & \$71 ;
  assign \$73  = completed & fits;
  assign \$74  = \$signal  == 5'h12;
  assign \$75  = \$73  & \$74 ;
  assign \$76  = ~ busy;
  assign \$77  = \$75  & \$76 ;
  assign \$78  = completed & fits;
  assign \$79  = \$signal  == 5'h13;
  assign \$80  = \$78  & \$79 ;
  assign \$81  = ~ busy;
  assign \$82  = \$80  & \$81 ;
  assign \$83  = completed & fits;
  assign \$84  = \$signal  == 5'h14;
  assign \$85  = \$83  & \$84 ;
  assign \$86  = ~ busy;
  assign \$87  = \$85  & \$86 ;
  assign \$88  = completed & fits;
  assign \$89  = \$signal  == 5'h15;
  assign \$90  = \$88  & \$89 ;
  assign \$91  = ~ busy;
  assign \$92  = \$90  & \$91 ;
  assign \$93  = completed & fits;
  assign \$94  = \$signal  == 5'h16;
  assign \$95  = \$93  & \$94 ;
  assign \$96  = ~ busy;
  assign \$97  = \$95  & \$96 ;
  assign \$98  = completed & fits;
  assign \$99  = \$signal  == 5'h17;
  assign \$100  = \$98  & \$99 ;
  assign \$101  = ~ busy;
  assign \$102  = \$100  & \$101 ;
  assign \$103  = completed & fits;
  assign \$104  = \$signal  == 5'h18;
  assign \$105  = \$103  & \$104 ;
  assign \$106  = ~ busy;
  assign \$107  = \$105  & \$106 ;
  assign \$108  = completed & fits;
  assign \$109  = \$signal  == 5'h19;
  assign \$110  = \$108  & \$109 ;
  assign \$111  = ~ busy;
  assign \$112  = \$110  & \$111 ;
  assign \$113  = completed & fits;
  assign \$114  = \$signal  == 5'h1a;
  assign \$115  = \$113  & \$114 ;
  assign \$116  = ~ busy;
  assign \$117  = \$115  & \$116 ;
  assign \$118  = completed & fits;
  assign \$119  = \$signal  == 5'h1b;
  assign \$120  = \$118  & \$119 ;
  assign \$121  = ~ busy;
  assign \$122  = \$120  & \$121 ;
  assign \$123  = completed & fits;
  assign \$124  = \$signal  == 5'h1c;
  assign \$125  = \$123  & \$124 ;
  assign \$126  = ~ busy;
  assign \$127  = \$125  & \$126 ;
  assign \$128  = completed & fits;
  assign \$129  = \$signal  == 5'h1d;
  assign \$130  = \$128  & \$129 ;
  assign \$131  = ~ busy;
  assign \$132  = \$130  & \$131 ;
  assign \$133  = completed & fits;
  assign \$134  = \$signal  == 5'h1e;
  assign \$135  = \$133  & \$134 ;
  assign \$136  = ~ busy;
  assign \$137  = \$135  & \$136 ;
  assign \$138  = completed & fits;
  assign \$139  = \$signal  == 2'h2;
  assign \$140  = \$signal  == 4'ha;
  assign \$141  = \$139  | \$140 ;
  assign \$142  = \$138  & \$141 ;
  assign \$143  = ~ busy;
  assign \$144  = \$142  & \$143 ;
  assign \$145  = | { write_uncaptured, write_probe, write_phase_park, write_lead, write_seed, write_watchdog, write_fifo_limit, write_external_sync, write_guard, write_blanking, write_window, write_resolution, write_slices, write_order, write_park, send, load, hold, probe, checksum, append, rewind, stop, start, read };
  assign \$146  = accepted + 1'h1;
  always @(posedge clk)
    in_code <= \$147 ;
  always @(posedge clk)
    in_value <= \$148 ;
  always @(posedge clk)
    bits <= \$149 ;
  always @(posedge clk)
    crc <= \$150 ;
  always @(posedge clk)
    \$signal  <= \$151 ;
  always @(posedge clk)
    value <= \$152 ;
  always @(posedge clk)
    completed <= \$153 ;
  always @(posedge clk)
    fits <= \$154 ;
  always @(posedge clk)
    read <= \$155 ;
  always @(posedge clk)
    start <= \$156 ;
  always @(posedge clk)
    stop <= \$157 ;
  always @(posedge clk)
    rewind <= \$158 ;
  always @(posedge clk)
    append <= \$159 ;
  always @(posedge clk)
    checksum <= \$160 ;
  always @(posedge clk)
    probe <= \$161 ;
  always @(posedge clk)
    hold <= \$162 ;
  always @(posedge clk)
    load <= \$163 ;
  always @(posedge clk)
    send <= \$164 ;
  always @(posedge clk)
    write_park <= \$165 ;
  always @(posedge clk)
    write_order <= \$166 ;
  always @(posedge clk)
    write_slices <= \$167 ;
  always @(posedge clk)
    write_resolution <= \$168 ;
  always @(posedge clk)
    write_window <= \$169 ;
  always @(posedge clk)
    write_blanking <= \$170 ;
  always @(posedge clk)
    write_guard <= \$171 ;
  always @(posedge clk)
    write_external_sync <= \$172 ;
  always @(posedge clk)
    write_fifo_limit <= \$173 ;
  always @(posedge clk)
    write_watchdog <= \$174 ;
  always @(posedge clk)
    write_seed <= \$175 ;
  always @(posedge clk)
    write_lead <= \$176 ;
  always @(posedge clk)
    write_phase_park <= \$177 ;
  always @(posedge clk)
    write_probe <= \$178 ;
  always @(posedge clk)
    write_uncaptured <= \$179 ;
  always @(posedge clk)
    starts <= \$180 ;
  always @(posedge clk)
    park <= \$181 ;
  always @(posedge clk)
    order <= \$182 ;
  always @(posedge clk)
    slices <= \$183 ;
  always @(posedge clk)
    resolution <= \$184 ;
  always @(posedge clk)
    window <= \$185 ;
  always @(posedge clk)
    blanking <= \$186 ;
  always @(posedge clk)
    guard <= \$187 ;
  always @(posedge clk)
    external_sync <= \$188 ;
  always @(posedge clk)
    fifo_limit <= \$189 ;
  always @(posedge clk)
    watchdog <= \$190 ;
  always @(posedge clk)
    seed <= \$191 ;
  always @(posedge clk)
    lead <= \$192 ;
  always @(posedge clk)
    phase_park <= \$193 ;
  always @(posedge clk)
    \probe$53  <= \$194 ;
  always @(posedge clk)
    uncaptured <= \$195 ;
  always @(posedge clk)
    heard <= \$196 ;
  always @(posedge clk)
    accepted <= \$197 ;
  \ppmrx_core.commands.uart  uart (
    .\bit (\bit ),
    .clk(clk),
    .rst(rst),
    .uart_rx(uart_rx),
    .valid(valid)
  );
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$147  = \$1 ;
    if (rst) begin
      \$147  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$148  = \$2 ;
    if (rst) begin
      \$148  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$149  = bits;
    if (valid) begin
      \$149  = \$8 [6:0];
    end else if (\$7 ) begin
      \$149  = 7'h00;
    end
    if (rst) begin
      \$149  = 7'h00;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$150  = crc;
    if (valid) begin
      \$150  = \$11 ;
    end else if (\$7 ) begin
      \$150  = 32'd4294967295;
    end
    if (rst) begin
      \$150  = 32'd4294967295;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$151  = \$signal ;
    if (valid) begin
      if (in_code) begin
        \$151  = { \bit , \$signal [7:1] };
      end
    end
    if (rst) begin
      \$151  = 8'h00;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$152  = value;
    if (valid) begin
      if (in_code) begin
      end else if (in_value) begin
        \$152  = { \bit , value[47:1] };
      end
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$153  = \$12 ;
    if (rst) begin
      \$153  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$154  = \$13 ;
    if (rst) begin
      \$154  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$155  = \$18 ;
    if (rst) begin
      \$155  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$156  = \$23 ;
    if (rst) begin
      \$156  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$157  = \$27 ;
    if (rst) begin
      \$157  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$158  = \$32 ;
    if (rst) begin
      \$158  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$159  = \$37 ;
    if (rst) begin
      \$159  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$160  = \$42 ;
    if (rst) begin
      \$160  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$161  = \$47 ;
    if (rst) begin
      \$161  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$162  = \$52 ;
    if (rst) begin
      \$162  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$163  = \$57 ;
    if (rst) begin
      \$163  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$164  = \$62 ;
    if (rst) begin
      \$164  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$165  = \$67 ;
    if (rst) begin
      \$165  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$166  = \$72 ;
    if (rst) begin
      \$166  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$167  = \$77 ;
    if (rst) begin
      \$167  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$168  = \$82 ;
    if (rst) begin
      \$168  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$169  = \$87 ;
    if (rst) begin
      \$169  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$170  = \$92 ;
    if (rst) begin
      \$170  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$171  = \$97 ;
    if (rst) begin
      \$171  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$172  = \$102 ;
    if (rst) begin
      \$172  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$173  = \$107 ;
    if (rst) begin
      \$173  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$174  = \$112 ;
    if (rst) begin
      \$174  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$175  = \$117 ;
    if (rst) begin
      \$175  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$176  = \$122 ;
    if (rst) begin
      \$176  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$177  = \$127 ;
    if (rst) begin
      \$177  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$178  = \$132 ;
    if (rst) begin
      \$178  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$179  = \$137 ;
    if (rst) begin
      \$179  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$180  = \$144 ;
    if (rst) begin
      \$180  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$181  = park;
    if (write_park) begin
      \$181  = value[7:0];
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$182  = order;
    if (write_order) begin
      \$182  = value[12:0];
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$183  = slices;
    if (write_slices) begin
      \$183  = value[5:0];
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$184  = resolution;
    if (write_resolution) begin
      \$184  = value[4:0];
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$185  = window;
    if (write_window) begin
      \$185  = value[23:0];
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$186  = blanking;
    if (write_blanking) begin
      \$186  = value[23:0];
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$187  = guard;
    if (write_guard) begin
      \$187  = value[23:0];
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$188  = external_sync;
    if (write_external_sync) begin
      \$188  = value[0];
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$189  = fifo_limit;
    if (write_fifo_limit) begin
      \$189  = value[15:0];
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$190  = watchdog;
    if (write_watchdog) begin
      \$190  = value;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$191  = seed;
    if (write_seed) begin
      \$191  = value;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$192  = lead;
    if (write_lead) begin
      \$192  = value[9:0];
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$193  = phase_park;
    if (write_phase_park) begin
      \$193  = value[9:0];
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$194  = \probe$53 ;
    if (write_probe) begin
      \$194  = value[39:0];
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$195  = uncaptured;
    if (write_uncaptured) begin
      \$195  = value[31:0];
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$196  = \$145 ;
    if (rst) begin
      \$196  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$197  = accepted;
    if (heard) begin
      \$197  = \$146 [15:0];
    end
    if (rst) begin
      \$197  = 16'h0000;
    end
  end
  assign \$27  = \$26 ;
endmodule

(* generator = "Amaranth" *)
module \ppmrx_core.commands.uart (clk, rst, valid, \bit , uart_rx);
  reg \$auto$verilog_backend.cc:2542:dump_module$4  = 0;
  input clk;
  wire clk;
  input rst;
  wire rst;
  output valid;
  reg valid = 1'h0;
  output \bit ;
  reg \bit  = 1'h0;
  input uart_rx;
  wire uart_rx;
  wire [3:0] \$1 ;
  reg \$10 ;
  reg [2:0] \$11 ;
  reg \$12 ;
  reg [3:0] \$13 ;
  wire \$2 ;
  wire \$3 ;
  wire \$4 ;
  wire [4:0] \$5 ;
  wire \$6 ;
  wire \$7 ;
  wire \$8 ;
  reg \$9 ;
  reg [2:0] \$signal  = 3'h0;
  reg \$signal$6  = 1'h0;
  reg [3:0] position = 4'h0;
  wire uart_rx_level;
  assign \$1  = \$signal  - 1'h1;
  assign \$2  = ~ \$signal$6 ;
  assign \$3  = ! \$signal ;
  assign \$4  = ~ uart_rx_level;
  assign \$5  = position + 1'h1;
  assign \$6  = ! position;
  assign \$7  = position == 4'h9;
  assign \$8  = ~ uart_rx_level;
  always @(posedge clk)
    valid <= \$9 ;
  always @(posedge clk)
    \bit  <= \$10 ;
  always @(posedge clk)
    \$signal  <= \$11 ;
  always @(posedge clk)
    \$signal$6  <= \$12 ;
  always @(posedge clk)
    position <= \$13 ;
  \ppmrx_core.commands.uart.uart_rx_synchroniser  uart_rx_synchroniser (
    .clk(clk),
    .rst(rst),
    .stage1(uart_rx_level),
    .uart_rx(uart_rx)
  );
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$4 ) begin end
    \$9  = 1'h0;
    if (\$2 ) begin
    end else if (\$3 ) begin
      (* full_case = 1 *)
      if (\$6 ) begin
      end else if (\$7 ) begin
      end else begin
        \$9  = 1'h1;
      end
    end
    if (rst) begin
      \$9  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$4 ) begin end
    \$10  = uart_rx_level;
    if (rst) begin
      \$10  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$4 ) begin end
    \$11  = \$1 [2:0];
    if (\$2 ) begin
      \$11  = 3'h3;
    end else if (\$3 ) begin
      \$11  = 3'h7;
    end
    if (rst) begin
      \$11  = 3'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$4 ) begin end
    \$12  = \$signal$6 ;
    if (\$2 ) begin
      \$12  = \$4 ;
    end else if (\$3 ) begin
      if (\$6 ) begin
        \$12  = \$8 ;
      end else if (\$7 ) begin
        \$12  = 1'h0;
      end
    end
    if (rst) begin
      \$12  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$4 ) begin end
    \$13  = position;
    if (\$2 ) begin
      \$13  = 4'h0;
    end else if (\$3 ) begin
      \$13  = \$5 [3:0];
    end
    if (rst) begin
      \$13  = 4'h0;
    end
  end
endmodule

(* generator = "Amaranth" *)
module \ppmrx_core.commands.uart.uart_rx_synchroniser (clk, rst, stage1, uart_rx);
  input clk;
  wire clk;
  input rst;
  wire rst;
  output stage1;
  reg stage1 = 1'h1;
  input uart_rx;
  wire uart_rx;
  reg stage0 = 1'h1;
  (* init = 1'h1 *)
  wire uart_rx_level;
  always @(posedge clk)
    stage0 <= uart_rx;
  always @(posedge clk)
    stage1 <= stage0;
  assign uart_rx_level = stage1;
endmodule

(* generator = "Amaranth" *)
module \ppmrx_core.detector_synchroniser (clk, rst, stage1, detector);
  input clk;
  wire clk;
  input rst;
  wire rst;
  output stage1;
  reg stage1 = 1'h0;
  input detector;
  wire detector;
  (* init = 1'h0 *)
  wire detector_level;
  reg stage0 = 1'h0;
  always @(posedge clk)
    stage0 <= detector;
  always @(posedge clk)
    stage1 <= stage0;
  assign detector_level = stage1;
endmodule

(* generator = "Amaranth" *)
module \ppmrx_core.lag (rst, \beat$18 , lead, starting, running, beat, clk);
  reg \$auto$verilog_backend.cc:2542:dump_module$5  = 0;
  input rst;
  wire rst;
  output [28:0] \beat$18 ;
  wire [28:0] \beat$18 ;
  input [9:0] lead;
  wire [9:0] lead;
  input starting;
  wire starting;
  input running;
  wire running;
  input [28:0] beat;
  wire [28:0] beat;
  input clk;
  wire clk;
  wire [10:0] \$1 ;
  wire \$10 ;
  wire [28:0] \$11 ;
  wire [28:0] \$12 ;
  wire [28:0] \$13 ;
  wire [28:0] \$14 ;
  wire [28:0] \$15 ;
  wire [28:0] \$16 ;
  wire [28:0] \$17 ;
  reg [9:0] \$18 ;
  wire [10:0] \$2 ;
  wire [10:0] \$3 ;
  wire \$4 ;
  wire \$5 ;
  wire \$6 ;
  wire \$7 ;
  wire \$8 ;
  wire \$9 ;
  (* init = 10'h000 *)
  wire [9:0] \$signature__addr ;
  wire [28:0] \$signature__data ;
  wire \$signature__en ;
  wire [25:0] \beat$18.closed ;
  wire \beat$18.closed.captured ;
  wire \beat$18.closed.final ;
  wire [11:0] \beat$18.closed.sent ;
  wire [11:0] \beat$18.closed.slot ;
  wire \beat$18.closing ;
  wire \beat$18.gate ;
  wire \beat$18.symbol_start ;
  wire [25:0] \beat.closed ;
  wire \beat.closed.captured ;
  wire \beat.closed.final ;
  wire [11:0] \beat.closed.sent ;
  wire [11:0] \beat.closed.slot ;
  wire \beat.closing ;
  wire \beat.gate ;
  wire \beat.symbol_start ;
  reg [9:0] behind = 10'h000;
  reg [3:0] chosen = 4'h0;
  reg [9:0] oldest = 10'h000;
  reg [9:0] position = 10'h000;
  (* init = 10'h000 *)
  wire [9:0] read__addr;
  wire [28:0] read__data;
  reg [28:0] recalled = 29'h00000000;
  reg [28:0] tap_1 = 29'h00000000;
  reg [28:0] tap_2 = 29'h00000000;
  (* no_rw_check = 1 *)
  reg [28:0] ring [1023:0];
  always @(posedge clk) begin
    ring[position] <= beat;
  end
  reg [28:0] _0_;
  always @(posedge clk) begin
    _0_ <= ring[oldest];
  end
  assign read__data = _0_;
  assign \$1  = lead - 2'h3;
  assign \$2  = position + 1'h1;
  assign \$3  = position - behind;
  assign \$4  = ! lead;
  assign \$5  = lead == 1'h1;
  assign \$6  = lead == 2'h2;
  assign \$7  = lead >= 2'h3;
  assign \$8  = \$7  & running;
  assign \$9  = ~ starting;
  assign \$10  = \$8  & \$9 ;
  assign \$11  = chosen[0] ? beat : 29'h00000000;
  assign \$13  = chosen[1] ? tap_1 : 29'h00000000;
  assign \$14  = \$12  | \$13 ;
  assign \$15  = chosen[2] ? tap_2 : 29'h00000000;
  assign \$16  = \$14  | \$15 ;
  assign \$17  = chosen[3] ? recalled : 29'h00000000;
  assign \beat$18  = \$16  | \$17 ;
  always @(posedge clk)
    tap_1 <= beat;
  always @(posedge clk)
    tap_2 <= tap_1;
  always @(posedge clk)
    behind <= \$1 [9:0];
  always @(posedge clk)
    position <= \$18 ;
  always @(posedge clk)
    oldest <= \$3 [9:0];
  always @(posedge clk)
    recalled <= read__data;
  always @(posedge clk)
    chosen <= { \$10 , \$6 , \$5 , \$4  };
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$5 ) begin end
    \$18  = \$2 [9:0];
    if (rst) begin
      \$18  = 10'h000;
    end
  end
  assign \$signature__addr  = position;
  assign \$signature__data  = beat;
  assign \$signature__en  = 1'h1;
  assign read__addr = oldest;
  assign \beat.gate  = beat[0];
  assign \beat.symbol_start  = beat[1];
  assign \beat.closing  = beat[2];
  assign \beat.closed  = beat[28:3];
  assign \beat.closed.slot  = beat[14:3];
  assign \beat.closed.final  = beat[15];
  assign \beat.closed.sent  = beat[27:16];
  assign \beat.closed.captured  = beat[28];
  assign \beat$18.gate  = \beat$18 [0];
  assign \beat$18.symbol_start  = \beat$18 [1];
  assign \beat$18.closing  = \beat$18 [2];
  assign \beat$18.closed  = \beat$18 [28:3];
  assign \beat$18.closed.slot  = \beat$18 [14:3];
  assign \beat$18.closed.final  = \beat$18 [15];
  assign \beat$18.closed.sent  = \beat$18 [27:16];
  assign \beat$18.closed.captured  = \beat$18 [28];
  assign \$12  = \$11 ;
endmodule

(* generator = "Amaranth" *)
module \ppmrx_core.prober (rst, windows, start, park, window, blanking, probe, detector, lent, stop, clearing, running, code, transmit, gate, stored, valid, word, kept, keep, place
, room, clk);
  reg \$auto$verilog_backend.cc:2542:dump_module$6  = 0;
  input rst;
  wire rst;
  input [31:0] windows;
  wire [31:0] windows;
  input start;
  wire start;
  input [7:0] park;
  wire [7:0] park;
  input [23:0] window;
  wire [23:0] window;
  input [23:0] blanking;
  wire [23:0] blanking;
  input [39:0] probe;
  wire [39:0] probe;
  input detector;
  wire detector;
  input lent;
  wire lent;
  input stop;
  wire stop;
  output clearing;
  reg clearing = 1'h0;
  output running;
  reg running = 1'h0;
  output [7:0] code;
  reg [7:0] code = 8'h55;
  output transmit;
  reg transmit = 1'h0;
  output gate;
  reg gate = 1'h0;
  output [31:0] stored;
  wire [31:0] stored;
  output valid;
  wire valid;
  output [15:0] word;
  wire [15:0] word;
  input [11:0] kept;
  wire [11:0] kept;
  input keep;
  wire keep;
  input [9:0] place;
  wire [9:0] place;
  input room;
  wire room;
  input clk;
  wire clk;
  wire \$1 ;
  wire \$10 ;
  reg \$100 ;
  reg \$101 ;
  reg \$102 ;
  reg \$103 ;
  reg \$104 ;
  reg \$105 ;
  reg \$106 ;
  reg \$107 ;
  reg \$108 ;
  reg \$109 ;
  wire \$11 ;
  reg \$110 ;
  reg \$111 ;
  reg \$112 ;
  reg \$113 ;
  reg \$114 ;
  reg \$115 ;
  reg \$116 ;
  reg \$117 ;
  reg \$118 ;
  reg \$119 ;
  wire \$12 ;
  reg \$120 ;
  reg \$121 ;
  reg \$122 ;
  reg \$123 ;
  reg \$124 ;
  reg \$125 ;
  reg \$126 ;
  reg \$127 ;
  reg \$128 ;
  reg [17:0] \$129 ;
  wire \$13 ;
  reg \$130 ;
  reg \$131 ;
  reg \$132 ;
  reg [9:0] \$133 ;
  wire \$14 ;
  wire \$15 ;
  wire \$16 ;
  wire \$17 ;
  wire \$18 ;
  wire [32:0] \$19 ;
  wire \$2 ;
  wire \$20 ;
  wire \$21 ;
  wire \$22 ;
  wire \$23 ;
  wire \$24 ;
  wire \$25 ;
  wire \$26 ;
  wire [15:0] \$27 ;
  wire [15:0] \$28 ;
  wire \$29 ;
  wire [24:0] \$3 ;
  wire \$30 ;
  wire \$31 ;
  wire \$32 ;
  wire \$33 ;
  wire \$34 ;
  wire \$35 ;
  wire \$36 ;
  wire \$37 ;
  wire \$38 ;
  wire \$39 ;
  wire \$4 ;
  wire \$40 ;
  wire \$41 ;
  wire \$42 ;
  wire \$43 ;
  wire \$44 ;
  wire \$45 ;
  wire \$46 ;
  wire \$47 ;
  wire \$48 ;
  wire \$49 ;
  wire \$5 ;
  wire \$50 ;
  wire \$51 ;
  wire \$52 ;
  wire \$53 ;
  wire [18:0] \$54 ;
  wire \$55 ;
  wire \$56 ;
  wire \$57 ;
  wire \$58 ;
  wire [17:0] \$59 ;
  wire \$6 ;
  wire \$60 ;
  wire \$61 ;
  wire \$62 ;
  wire \$63 ;
  wire \$64 ;
  wire [17:0] \$65 ;
  reg \$66 ;
  reg \$67 ;
  reg [23:0] \$68 ;
  reg \$69 ;
  wire \$7 ;
  reg \$70 ;
  reg \$71 ;
  reg \$72 ;
  reg \$73 ;
  reg [31:0] \$74 ;
  reg \$75 ;
  reg \$76 ;
  reg \$77 ;
  reg \$78 ;
  reg \$79 ;
  wire \$8 ;
  reg \$80 ;
  reg \$81 ;
  reg \$82 ;
  reg \$83 ;
  reg \$84 ;
  reg \$85 ;
  reg \$86 ;
  reg \$87 ;
  reg \$88 ;
  reg \$89 ;
  wire [23:0] \$9 ;
  reg \$90 ;
  reg \$91 ;
  reg \$92 ;
  reg \$93 ;
  reg \$94 ;
  reg \$95 ;
  reg \$96 ;
  reg \$97 ;
  reg \$98 ;
  reg \$99 ;
  reg [23:0] \$like  = 24'h000000;
  reg \$signal  = 1'h0;
  reg [17:0] \$signal$76  = 18'h00000;
  reg \$signal$9  = 1'h0;
  reg [9:0] bin = 10'h000;
  wire cleared;
  reg click = 1'h0;
  reg clicked = 1'h0;
  reg counted_0 = 1'h0;
  reg counted_1 = 1'h0;
  reg counted_2 = 1'h0;
  reg counted_3 = 1'h0;
  reg counted_4 = 1'h0;
  reg counted_5 = 1'h0;
  reg counts = 1'h0;
  reg detector_before = 1'h0;
  wire emptied;
  reg emptied_0 = 1'h0;
  reg emptied_1 = 1'h0;
  reg emptied_10 = 1'h0;
  reg emptied_11 = 1'h0;
  reg emptied_12 = 1'h0;
  reg emptied_13 = 1'h0;
  reg emptied_14 = 1'h0;
  reg emptied_2 = 1'h0;
  reg emptied_3 = 1'h0;
  reg emptied_4 = 1'h0;
  reg emptied_5 = 1'h0;
  reg emptied_6 = 1'h0;
  reg emptied_7 = 1'h0;
  reg emptied_8 = 1'h0;
  reg emptied_9 = 1'h0;
  reg ended = 1'h0;
  reg \final  = 1'h0;
  reg gaps = 1'h0;
  reg heeded_0 = 1'h0;
  reg heeded_1 = 1'h0;
  reg heeded_2 = 1'h0;
  reg heeded_3 = 1'h0;
  reg hit = 1'h0;
  reg \hit$80  = 1'h0;
  reg last = 1'h0;
  reg [31:0] left = 32'd0;
  reg played_0 = 1'h0;
  reg played_1 = 1'h0;
  reg played_10 = 1'h0;
  reg played_11 = 1'h0;
  reg played_12 = 1'h0;
  reg played_13 = 1'h0;
  reg played_14 = 1'h0;
  reg played_2 = 1'h0;
  reg played_3 = 1'h0;
  reg played_4 = 1'h0;
  reg played_5 = 1'h0;
  reg played_6 = 1'h0;
  reg played_7 = 1'h0;
  reg played_8 = 1'h0;
  reg played_9 = 1'h0;
  reg reading = 1'h0;
  reg restarted_0 = 1'h0;
  reg restarted_1 = 1'h0;
  reg restarted_2 = 1'h0;
  reg restarted_3 = 1'h0;
  reg restarted_4 = 1'h0;
  reg [17:0] scaled = 18'h00000;
  reg second = 1'h0;
  reg short_window = 1'h0;
  assign \$1  = left == 1'h1;
  assign \$2  = window == 1'h1;
  assign \$3  = \$like  - 1'h1;
  assign \$4  = \$like  == 2'h2;
  assign \$5  = ~ \$signal ;
  assign \$6  = last | \$5 ;
  assign \$7  = ~ \$signal$9 ;
  assign \$8  = \$signal  & \$7 ;
  assign \$9  = \$8  ? window : blanking;
  assign \$10  = ~ \$signal$9 ;
  assign \$11  = \$signal  & \$10 ;
  assign \$12  = ~ \$signal$9 ;
  assign \$13  = \$signal  & \$12 ;
  assign \$14  = \$13  & short_window;
  assign \$15  = \$signal$9  & last;
  assign \$16  = ~ second;
  assign \$17  = ~ \final ;
  assign \$18  = \$signal$9  & last;
  assign \$19  = left - 1'h1;
  assign \$20  = clearing & cleared;
  assign \$21  = \$signal$9  & last;
  assign \$22  = \$21  & \final ;
  assign \$23  = played_14 & running;
  assign \$24  = stop | emptied_14;
  assign \$25  = ! probe[35:34];
  assign \$26  = clearing | \$signal ;
  assign \$27  = second ? probe[31:16] : probe[15:0];
  assign \$28  = \$26  ? \$27  : { 8'h00, park };
  assign \$29  = clearing | \$signal ;
  assign \$30  = second ? probe[33] : probe[32];
  assign \$31  = \$29  & \$30 ;
  assign \$32  = clearing | \$signal ;
  assign \$33  = \$32  & probe[36];
  assign \$34  = counts ? \$signal$9  : \$33 ;
  assign \$35  = counts ? \$signal$9  : \$signal ;
  assign \$36  = ~ detector_before;
  assign \$37  = detector & \$36 ;
  assign \$38  = \$37  & heeded_3;
  assign \$39  = probe[35:34] == 2'h2;
  assign \$40  = \$signal$9  & last;
  assign \$41  = \$40  & counts;
  assign \$42  = clearing & cleared;
  assign \$43  = \$signal$9  & last;
  assign \$44  = \$43  & second;
  assign \$45  = \$42  | \$44 ;
  assign \$46  = ~ counts;
  assign \$47  = \$45  & \$46 ;
  assign \$48  = ~ gaps;
  assign \$49  = \$47  & \$48 ;
  assign \$50  = ~ counts;
  assign \$51  = click | \$50 ;
  assign \$52  = ~ \$signal$76 [17];
  assign \$53  = \$51  & \$52 ;
  assign \$54  = \$signal$76  + 1'h1;
  assign \$55  = click & gaps;
  assign \$56  = \$55  | counted_5;
  assign \$57  = \$56  | restarted_4;
  assign \$58  = \$57  | clearing;
  assign \$59  = \$signal$76  >> probe[39:37];
  assign \$60  = ~ gaps;
  assign \$61  = clicked | \$60 ;
  assign \$62  = click & \$61 ;
  assign \$63  = counts ? counted_5 : \$62 ;
  assign \$64  = | scaled[17:10];
  assign \$65  = \$64  ? 18'h003ff : scaled;
  always @(posedge clk)
    \final  <= \$66 ;
  always @(posedge clk)
    short_window <= \$67 ;
  always @(posedge clk)
    \$like  <= \$68 ;
  always @(posedge clk)
    last <= \$69 ;
  always @(posedge clk)
    \$signal$9  <= \$70 ;
  always @(posedge clk)
    second <= \$71 ;
  always @(posedge clk)
    \$signal  <= \$72 ;
  always @(posedge clk)
    ended <= \$73 ;
  always @(posedge clk)
    left <= \$74 ;
  always @(posedge clk)
    clearing <= \$75 ;
  always @(posedge clk)
    played_0 <= \$76 ;
  always @(posedge clk)
    played_1 <= \$77 ;
  always @(posedge clk)
    played_2 <= \$78 ;
  always @(posedge clk)
    played_3 <= \$79 ;
  always @(posedge clk)
    played_4 <= \$80 ;
  always @(posedge clk)
    played_5 <= \$81 ;
  always @(posedge clk)
    played_6 <= \$82 ;
  always @(posedge clk)
    played_7 <= \$83 ;
  always @(posedge clk)
    played_8 <= \$84 ;
  always @(posedge clk)
    played_9 <= \$85 ;
  always @(posedge clk)
    played_10 <= \$86 ;
  always @(posedge clk)
    played_11 <= \$87 ;
  always @(posedge clk)
    played_12 <= \$88 ;
  always @(posedge clk)
    played_13 <= \$89 ;
  always @(posedge clk)
    played_14 <= \$90 ;
  always @(posedge clk)
    reading <= \$91 ;
  always @(posedge clk)
    running <= \$92 ;
  always @(posedge clk)
    emptied_0 <= \$93 ;
  always @(posedge clk)
    emptied_1 <= \$94 ;
  always @(posedge clk)
    emptied_2 <= \$95 ;
  always @(posedge clk)
    emptied_3 <= \$96 ;
  always @(posedge clk)
    emptied_4 <= \$97 ;
  always @(posedge clk)
    emptied_5 <= \$98 ;
  always @(posedge clk)
    emptied_6 <= \$99 ;
  always @(posedge clk)
    emptied_7 <= \$100 ;
  always @(posedge clk)
    emptied_8 <= \$101 ;
  always @(posedge clk)
    emptied_9 <= \$102 ;
  always @(posedge clk)
    emptied_10 <= \$103 ;
  always @(posedge clk)
    emptied_11 <= \$104 ;
  always @(posedge clk)
    emptied_12 <= \$105 ;
  always @(posedge clk)
    emptied_13 <= \$106 ;
  always @(posedge clk)
    emptied_14 <= \$107 ;
  always @(posedge clk)
    counts <= \$108 ;
  always @(posedge clk)
    code <= \$28 [7:0];
  always @(posedge clk)
    transmit <= \$109 ;
  always @(posedge clk)
    gate <= \$110 ;
  always @(posedge clk)
    detector_before <= \$111 ;
  always @(posedge clk)
    heeded_0 <= \$112 ;
  always @(posedge clk)
    heeded_1 <= \$113 ;
  always @(posedge clk)
    heeded_2 <= \$114 ;
  always @(posedge clk)
    heeded_3 <= \$115 ;
  always @(posedge clk)
    click <= \$116 ;
  always @(posedge clk)
    gaps <= \$117 ;
  always @(posedge clk)
    counted_0 <= \$118 ;
  always @(posedge clk)
    counted_1 <= \$119 ;
  always @(posedge clk)
    counted_2 <= \$120 ;
  always @(posedge clk)
    counted_3 <= \$121 ;
  always @(posedge clk)
    counted_4 <= \$122 ;
  always @(posedge clk)
    counted_5 <= \$123 ;
  always @(posedge clk)
    restarted_0 <= \$124 ;
  always @(posedge clk)
    restarted_1 <= \$125 ;
  always @(posedge clk)
    restarted_2 <= \$126 ;
  always @(posedge clk)
    restarted_3 <= \$127 ;
  always @(posedge clk)
    restarted_4 <= \$128 ;
  always @(posedge clk)
    \$signal$76  <= \$129 ;
  always @(posedge clk)
    clicked <= \$130 ;
  always @(posedge clk)
    scaled <= \$59 ;
  always @(posedge clk)
    hit <= \$131 ;
  always @(posedge clk)
    \hit$80  <= \$132 ;
  always @(posedge clk)
    bin <= \$133 ;
  \ppmrx_core.prober.histogram  histogram (
    .bin(bin),
    .cleared(cleared),
    .clearing(clearing),
    .clk(clk),
    .emptied(emptied),
    .hit(\hit$80 ),
    .keep(keep),
    .kept(kept),
    .lent(lent),
    .place(place),
    .reading(reading),
    .room(room),
    .rst(rst),
    .stored(stored),
    .valid(valid),
    .word(word)
  );
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$66  = \$1 ;
    if (rst) begin
      \$66  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$67  = \$2 ;
    if (rst) begin
      \$67  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$68  = \$3 [23:0];
    if (\$6 ) begin
      \$68  = \$9 ;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$69  = \$4 ;
    if (\$6 ) begin
      \$69  = \$14 ;
    end
    if (rst) begin
      \$69  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$70  = \$signal$9 ;
    if (\$6 ) begin
      \$70  = \$11 ;
    end
    if (\$24 ) begin
      \$70  = 1'h0;
    end
    if (rst) begin
      \$70  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$71  = second;
    if (\$15 ) begin
      \$71  = \$16 ;
    end
    if (\$20 ) begin
      \$71  = 1'h0;
    end
    if (start) begin
      \$71  = 1'h1;
    end
    if (rst) begin
      \$71  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$72  = \$signal ;
    if (\$15 ) begin
      \$72  = \$17 ;
    end
    if (\$20 ) begin
      \$72  = 1'h1;
    end
    if (\$24 ) begin
      \$72  = 1'h0;
    end
    if (rst) begin
      \$72  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$73  = \$18 ;
    if (rst) begin
      \$73  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$74  = left;
    if (ended) begin
      \$74  = \$19 [31:0];
    end
    if (start) begin
      \$74  = windows;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$75  = clearing;
    if (\$20 ) begin
      \$75  = 1'h0;
    end
    if (start) begin
      \$75  = 1'h1;
    end
    if (\$24 ) begin
      \$75  = 1'h0;
    end
    if (rst) begin
      \$75  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$76  = \$22 ;
    if (rst) begin
      \$76  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$77  = played_0;
    if (rst) begin
      \$77  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$78  = played_1;
    if (rst) begin
      \$78  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$79  = played_2;
    if (rst) begin
      \$79  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$80  = played_3;
    if (rst) begin
      \$80  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$81  = played_4;
    if (rst) begin
      \$81  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$82  = played_5;
    if (rst) begin
      \$82  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$83  = played_6;
    if (rst) begin
      \$83  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$84  = played_7;
    if (rst) begin
      \$84  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$85  = played_8;
    if (rst) begin
      \$85  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$86  = played_9;
    if (rst) begin
      \$86  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$87  = played_10;
    if (rst) begin
      \$87  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$88  = played_11;
    if (rst) begin
      \$88  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$89  = played_12;
    if (rst) begin
      \$89  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$90  = played_13;
    if (rst) begin
      \$90  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$91  = reading;
    if (\$23 ) begin
      \$91  = 1'h1;
    end
    if (emptied) begin
      \$91  = 1'h0;
    end
    if (\$24 ) begin
      \$91  = 1'h0;
    end
    if (rst) begin
      \$91  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$92  = running;
    if (start) begin
      \$92  = 1'h1;
    end
    if (\$24 ) begin
      \$92  = 1'h0;
    end
    if (rst) begin
      \$92  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$93  = emptied;
    if (rst) begin
      \$93  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$94  = emptied_0;
    if (rst) begin
      \$94  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$95  = emptied_1;
    if (rst) begin
      \$95  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$96  = emptied_2;
    if (rst) begin
      \$96  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$97  = emptied_3;
    if (rst) begin
      \$97  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$98  = emptied_4;
    if (rst) begin
      \$98  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$99  = emptied_5;
    if (rst) begin
      \$99  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$100  = emptied_6;
    if (rst) begin
      \$100  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$101  = emptied_7;
    if (rst) begin
      \$101  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$102  = emptied_8;
    if (rst) begin
      \$102  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$103  = emptied_9;
    if (rst) begin
      \$103  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$104  = emptied_10;
    if (rst) begin
      \$104  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$105  = emptied_11;
    if (rst) begin
      \$105  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$106  = emptied_12;
    if (rst) begin
      \$106  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$107  = emptied_13;
    if (rst) begin
      \$107  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$108  = \$25 ;
    if (rst) begin
      \$108  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$109  = \$31 ;
    if (rst) begin
      \$109  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$110  = \$34 ;
    if (rst) begin
      \$110  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$111  = detector;
    if (rst) begin
      \$111  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$112  = \$35 ;
    if (rst) begin
      \$112  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$113  = heeded_0;
    if (rst) begin
      \$113  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$114  = heeded_1;
    if (rst) begin
      \$114  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$115  = heeded_2;
    if (rst) begin
      \$115  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$116  = \$38 ;
    if (rst) begin
      \$116  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$117  = \$39 ;
    if (rst) begin
      \$117  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$118  = \$41 ;
    if (rst) begin
      \$118  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$119  = counted_0;
    if (rst) begin
      \$119  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$120  = counted_1;
    if (rst) begin
      \$120  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$121  = counted_2;
    if (rst) begin
      \$121  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$122  = counted_3;
    if (rst) begin
      \$122  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$123  = counted_4;
    if (rst) begin
      \$123  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$124  = \$49 ;
    if (rst) begin
      \$124  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$125  = restarted_0;
    if (rst) begin
      \$125  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$126  = restarted_1;
    if (rst) begin
      \$126  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$127  = restarted_2;
    if (rst) begin
      \$127  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$128  = restarted_3;
    if (rst) begin
      \$128  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$129  = \$signal$76 ;
    if (\$53 ) begin
      \$129  = \$54 [17:0];
    end
    if (\$58 ) begin
      \$129  = { 17'h00000, gaps };
    end
    if (rst) begin
      \$129  = 18'h00000;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$130  = clicked;
    if (click) begin
      \$130  = 1'h1;
    end
    if (clearing) begin
      \$130  = 1'h0;
    end
    if (rst) begin
      \$130  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$131  = \$63 ;
    if (rst) begin
      \$131  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$132  = hit;
    if (rst) begin
      \$132  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$133  = \$65 [9:0];
    if (rst) begin
      \$133  = 10'h000;
    end
  end
endmodule

(* generator = "Amaranth" *)
module \ppmrx_core.prober.histogram (rst, lent, clearing, reading, hit, bin, stored, valid, emptied, word, cleared, kept, keep, place, room, clk);
  reg \$auto$verilog_backend.cc:2542:dump_module$7  = 0;
  input rst;
  wire rst;
  input lent;
  wire lent;
  input clearing;
  wire clearing;
  input reading;
  wire reading;
  input hit;
  wire hit;
  input [9:0] bin;
  wire [9:0] bin;
  output [31:0] stored;
  reg [31:0] stored = 32'd0;
  output valid;
  reg valid = 1'h0;
  output emptied;
  reg emptied = 1'h0;
  output [15:0] word;
  reg [15:0] word = 16'h0000;
  output cleared;
  reg cleared = 1'h0;
  input [11:0] kept;
  wire [11:0] kept;
  input keep;
  wire keep;
  input [9:0] place;
  wire [9:0] place;
  input room;
  wire room;
  input clk;
  wire clk;
  wire \$1 ;
  wire \$10 ;
  wire [9:0] \$11 ;
  wire [9:0] \$12 ;
  wire \$13 ;
  wire \$14 ;
  wire \$15 ;
  wire \$16 ;
  wire [31:0] \$17 ;
  wire [32:0] \$18 ;
  wire \$19 ;
  wire \$2 ;
  wire [10:0] \$20 ;
  reg \$21 ;
  reg \$22 ;
  reg [2:0] \$23 ;
  reg \$24 ;
  reg \$25 ;
  reg [10:0] \$26 ;
  reg \$27 ;
  reg \$28 ;
  reg \$29 ;
  wire \$3 ;
  reg \$30 ;
  reg \$31 ;
  reg \$32 ;
  reg [31:0] \$33 ;
  reg [9:0] \$34 ;
  reg [9:0] \$35 ;
  reg [9:0] \$36 ;
  reg \$37 ;
  wire \$4 ;
  wire [5:0] \$45 ;
  wire \$5 ;
  wire [3:0] \$6 ;
  wire \$7 ;
  wire [15:0] \$8 ;
  wire [11:0] \$9 ;
  reg [9:0] \$like  = 10'h000;
  reg [10:0] \$signal  = 11'h000;
  reg [31:0] \$signal$30  = 32'd0;
  (* init = 10'h000 *)
  wire [9:0] \$signature__addr ;
  (* init = 32'd0 *)
  wire [31:0] \$signature__data ;
  (* init = 1'h0 *)
  wire \$signature__en ;
  reg [9:0] address = 10'h000;
  reg again = 1'h0;
  reg [9:0] arrived = 10'h000;
  reg due = 1'h0;
  reg [9:0] fetched = 10'h000;
  reg \final  = 1'h0;
  reg higher = 1'h0;
  reg [9:0] highest = 10'h000;
  reg hit_0 = 1'h0;
  reg hit_1 = 1'h0;
  reg hit_2 = 1'h0;
  (* init = 10'h000 *)
  wire [9:0] read__addr;
  wire [31:0] read__data;
  reg [9:0] sweep = 10'h000;
  reg [2:0] \wait  = 3'h0;
  reg writing = 1'h0;
  (* no_rw_check = 1 *)
  reg [31:0] \bins  [1023:0];
  initial begin
    \bins [0] = 32'd0;
    \bins [1] = 32'd0;
    \bins [2] = 32'd0;
    \bins [3] = 32'd0;
    \bins [4] = 32'd0;
    \bins [5] = 32'd0;
    \bins [6] = 32'd0;
    \bins [7] = 32'd0;
    \bins [8] = 32'd0;
    \bins [9] = 32'd0;
    \bins [10] = 32'd0;
    \bins [11] = 32'd0;
    \bins [12] = 32'd0;
    \bins [13] = 32'd0;
    \bins [14] = 32'd0;
    \bins [15] = 32'd0;
    \bins [16] = 32'd0;
    \bins [17] = 32'd0;
    \bins [18] = 32'd0;
    \bins [19] = 32'd0;
    \bins [20] = 32'd0;
    \bins [21] = 32'd0;
    \bins [22] = 32'd0;
    \bins [23] = 32'd0;
    \bins [24] = 32'd0;
    \bins [25] = 32'd0;
    \bins [26] = 32'd0;
    \bins [27] = 32'd0;
    \bins [28] = 32'd0;
    \bins [29] = 32'd0;
    \bins [30] = 32'd0;
    \bins [31] = 32'd0;
    \bins [32] = 32'd0;
    \bins [33] = 32'd0;
    \bins [34] = 32'd0;
    \bins [35] = 32'd0;
    \bins [36] = 32'd0;
    \bins [37] = 32'd0;
    \bins [38] = 32'd0;
    \bins [39] = 32'd0;
    \bins [40] = 32'd0;
    \bins [41] = 32'd0;
    \bins [42] = 32'd0;
    \bins [43] = 32'd0;
    \bins [44] = 32'd0;
    \bins [45] = 32'd0;
    \bins [46] = 32'd0;
    \bins [47] = 32'd0;
    \bins [48] = 32'd0;
    \bins [49] = 32'd0;
    \bins [50] = 32'd0;
    \bins [51] = 32'd0;
    \bins [52] = 32'd0;
    \bins [53] = 32'd0;
    \bins [54] = 32'd0;
    \bins [55] = 32'd0;
    \bins [56] = 32'd0;
    \bins [57] = 32'd0;
    \bins [58] = 32'd0;
    \bins [59] = 32'd0;
    \bins [60] = 32'd0;
    \bins [61] = 32'd0;
    \bins [62] = 32'd0;
    \bins [63] = 32'd0;
    \bins [64] = 32'd0;
    \bins [65] = 32'd0;
    \bins [66] = 32'd0;
    \bins [67] = 32'd0;
    \bins [68] = 32'd0;
    \bins [69] = 32'd0;
    \bins [70] = 32'd0;
    \bins [71] = 32'd0;
    \bins [72] = 32'd0;
    \bins [73] = 32'd0;
    \bins [74] = 32'd0;
    \bins [75] = 32'd0;
    \bins [76] = 32'd0;
    \bins [77] = 32'd0;
    \bins [78] = 32'd0;
    \bins [79] = 32'd0;
    \bins [80] = 32'd0;
    \bins [81] = 32'd0;
    \bins [82] = 32'd0;
    \bins [83] = 32'd0;
    \bins [84] = 32'd0;
    \bins [85] = 32'd0;
    \bins [86] = 32'd0;
    \bins [87] = 32'd0;
    \bins [88] = 32'd0;
    \bins [89] = 32'd0;
    \bins [90] = 32'd0;
    \bins [91] = 32'd0;
    \bins [92] = 32'd0;
    \bins [93] = 32'd0;
    \bins [94] = 32'd0;
    \bins [95] = 32'd0;
    \bins [96] = 32'd0;
    \bins [97] = 32'd0;
    \bins [98] = 32'd0;
    \bins [99] = 32'd0;
    \bins [100] = 32'd0;
    \bins [101] = 32'd0;
    \bins [102] = 32'd0;
    \bins [103] = 32'd0;
    \bins [104] = 32'd0;
    \bins [105] = 32'd0;
    \bins [106] = 32'd0;
    \bins [107] = 32'd0;
    \bins [108] = 32'd0;
    \bins [109] = 32'd0;
    \bins [110] = 32'd0;
    \bins [111] = 32'd0;
    \bins [112] = 32'd0;
    \bins [113] = 32'd0;
    \bins [114] = 32'd0;
    \bins [115] = 32'd0;
    \bins [116] = 32'd0;
    \bins [117] = 32'd0;
    \bins [118] = 32'd0;
    \bins [119] = 32'd0;
    \bins [120] = 32'd0;
    \bins [121] = 32'd0;
    \bins [122] = 32'd0;
    \bins [123] = 32'd0;
    \bins [124] = 32'd0;
    \bins [125] = 32'd0;
    \bins [126] = 32'd0;
    \bins [127] = 32'd0;
    \bins [128] = 32'd0;
    \bins [129] = 32'd0;
    \bins [130] = 32'd0;
    \bins [131] = 32'd0;
    \bins [132] = 32'd0;
    \bins [133] = 32'd0;
    \bins [134] = 32'd0;
    \bins [135] = 32'd0;
    \bins [136] = 32'd0;
    \bins [137] = 32'd0;
    \bins [138] = 32'd0;
    \bins [139] = 32'd0;
    \bins [140] = 32'd0;
    \bins [141] = 32'd0;
    \bins [142] = 32'd0;
    \bins [143] = 32'd0;
    \bins [144] = 32'd0;
    \bins [145] = 32'd0;
    \bins [146] = 32'd0;
    \bins [147] = 32'd0;
    \bins [148] = 32'd0;
    \bins [149] = 32'd0;
    \bins [150] = 32'd0;
    \bins [151] = 32'd0;
    \bins [152] = 32'd0;
    \bins [153] = 32'd0;
    \bins [154] = 32'd0;
    \bins [155] = 32'd0;
    \bins [156] = 32'd0;
    \bins [157] = 32'd0;
    \bins [158] = 32'd0;
    \bins [159] = 32'd0;
    \bins [160] = 32'd0;
    \bins [161] = 32'd0;
    \bins [162] = 32'd0;
    \bins [163] = 32'd0;
    \bins [164] = 32'd0;
    \bins [165] = 32'd0;
    \bins [166] = 32'd0;
    \bins [167] = 32'd0;
    \bins [168] = 32'd0;
    \bins [169] = 32'd0;
    \bins [170] = 32'd0;
    \bins [171] = 32'd0;
    \bins [172] = 32'd0;
    \bins [173] = 32'd0;
    \bins [174] = 32'd0;
    \bins [175] = 32'd0;
    \bins [176] = 32'd0;
    \bins [177] = 32'd0;
    \bins [178] = 32'd0;
    \bins [179] = 32'd0;
    \bins [180] = 32'd0;
    \bins [181] = 32'd0;
    \bins [182] = 32'd0;
    \bins [183] = 32'd0;
    \bins [184] = 32'd0;
    \bins [185] = 32'd0;
    \bins [186] = 32'd0;
    \bins [187] = 32'd0;
    \bins [188] = 32'd0;
    \bins [189] = 32'd0;
    \bins [190] = 32'd0;
    \bins [191] = 32'd0;
    \bins [192] = 32'd0;
    \bins [193] = 32'd0;
    \bins [194] = 32'd0;
    \bins [195] = 32'd0;
    \bins [196] = 32'd0;
    \bins [197] = 32'd0;
    \bins [198] = 32'd0;
    \bins [199] = 32'd0;
    \bins [200] = 32'd0;
    \bins [201] = 32'd0;
    \bins [202] = 32'd0;
    \bins [203] = 32'd0;
    \bins [204] = 32'd0;
    \bins [205] = 32'd0;
    \bins [206] = 32'd0;
    \bins [207] = 32'd0;
    \bins [208] = 32'd0;
    \bins [209] = 32'd0;
    \bins [210] = 32'd0;
    \bins [211] = 32'd0;
    \bins [212] = 32'd0;
    \bins [213] = 32'd0;
    \bins [214] = 32'd0;
    \bins [215] = 32'd0;
    \bins [216] = 32'd0;
    \bins [217] = 32'd0;
    \bins [218] = 32'd0;
    \bins [219] = 32'd0;
    \bins [220] = 32'd0;
    \bins [221] = 32'd0;
    \bins [222] = 32'd0;
    \bins [223] = 32'd0;
    \bins [224] = 32'd0;
    \bins [225] = 32'd0;
    \bins [226] = 32'd0;
    \bins [227] = 32'd0;
    \bins [228] = 32'd0;
    \bins [229] = 32'd0;
    \bins [230] = 32'd0;
    \bins [231] = 32'd0;
    \bins [232] = 32'd0;
    \bins [233] = 32'd0;
    \bins [234] = 32'd0;
    \bins [235] = 32'd0;
    \bins [236] = 32'd0;
    \bins [237] = 32'd0;
    \bins [238] = 32'd0;
    \bins [239] = 32'd0;
    \bins [240] = 32'd0;
    \bins [241] = 32'd0;
    \bins [242] = 32'd0;
    \bins [243] = 32'd0;
    \bins [244] = 32'd0;
    \bins [245] = 32'd0;
    \bins [246] = 32'd0;
    \bins [247] = 32'd0;
    \bins [248] = 32'd0;
    \bins [249] = 32'd0;
    \bins [250] = 32'd0;
    \bins [251] = 32'd0;
    \bins [252] = 32'd0;
    \bins [253] = 32'd0;
    \bins [254] = 32'd0;
    \bins [255] = 32'd0;
    \bins [256] = 32'd0;
    \bins [257] = 32'd0;
    \bins [258] = 32'd0;
    \bins [259] = 32'd0;
    \bins [260] = 32'd0;
    \bins [261] = 32'd0;
    \bins [262] = 32'd0;
    \bins [263] = 32'd0;
    \bins [264] = 32'd0;
    \bins [265] = 32'd0;
    \bins [266] = 32'd0;
    \bins [267] = 32'd0;
    \bins [268] = 32'd0;
    \bins [269] = 32'd0;
    \bins [270] = 32'd0;
    \bins [271] = 32'd0;
    \bins [272] = 32'd0;
    \bins [273] = 32'd0;
    \bins [274] = 32'd0;
    \bins [275] = 32'd0;
    \bins [276] = 32'd0;
    \bins [277] = 32'd0;
    \bins [278] = 32'd0;
    \bins [279] = 32'd0;
    \bins [280] = 32'd0;
    \bins [281] = 32'd0;
    \bins [282] = 32'd0;
    \bins [283] = 32'd0;
    \bins [284] = 32'd0;
    \bins [285] = 32'd0;
    \bins [286] = 32'd0;
    \bins [287] = 32'd0;
    \bins [288] = 32'd0;
    \bins [289] = 32'd0;
    \bins [290] = 32'd0;
    \bins [291] = 32'd0;
    \bins [292] = 32'd0;
    \bins [293] = 32'd0;
    \bins [294] = 32'd0;
    \bins [295] = 32'd0;
    \bins [296] = 32'd0;
    \bins [297] = 32'd0;
    \bins [298] = 32'd0;
    \bins [299] = 32'd0;
    \bins [300] = 32'd0;
    \bins [301] = 32'd0;
    \bins [302] = 32'd0;
    \bins [303] = 32'd0;
    \bins [304] = 32'd0;
    \bins [305] = 32'd0;
    \bins [306] = 32'd0;
    \bins [307] = 32'd0;
    \bins [308] = 32'd0;
    \bins [309] = 32'd0;
    \bins [310] = 32'd0;
    \bins [311] = 32'd0;
    \bins [312] = 32'd0;
    \bins [313] = 32'd0;
    \bins [314] = 32'd0;
    \bins [315] = 32'd0;
    \bins [316] = 32'd0;
    \bins [317] = 32'd0;
    \bins [318] = 32'd0;
    \bins [319] = 32'd0;
    \bins [320] = 32'd0;
    \bins [321] = 32'd0;
    \bins [322] = 32'd0;
    \bins [323] = 32'd0;
    \bins [324] = 32'd0;
    \bins [325] = 32'd0;
    \bins [326] = 32'd0;
    \bins [327] = 32'd0;
    \bins [328] = 32'd0;
    \bins [329] = 32'd0;
    \bins [330] = 32'd0;
    \bins [331] = 32'd0;
    \bins [332] = 32'd0;
    \bins [333] = 32'd0;
    \bins [334] = 32'd0;
    \bins [335] = 32'd0;
    \bins [336] = 32'd0;
    \bins [337] = 32'd0;
    \bins [338] = 32'd0;
    \bins [339] = 32'd0;
    \bins [340] = 32'd0;
    \bins [341] = 32'd0;
    \bins [342] = 32'd0;
    \bins [343] = 32'd0;
    \bins [344] = 32'd0;
    \bins [345] = 32'd0;
    \bins [346] = 32'd0;
    \bins [347] = 32'd0;
    \bins [348] = 32'd0;
    \bins [349] = 32'd0;
    \bins [350] = 32'd0;
    \bins [351] = 32'd0;
    \bins [352] = 32'd0;
    \bins [353] = 32'd0;
    \bins [354] = 32'd0;
    \bins [355] = 32'd0;
    \bins [356] = 32'd0;
    \bins [357] = 32'd0;
    \bins [358] = 32'd0;
    \bins [359] = 32'd0;
    \bins [360] = 32'd0;
    \bins [361] = 32'd0;
    \bins [362] = 32'd0;
    \bins [363] = 32'd0;
    \bins [364] = 32'd0;
    \bins [365] = 32'd0;
    \bins [366] = 32'd0;
    \bins [367] = 32'd0;
    \bins [368] = 32'd0;
    \bins [369] = 32'd0;
    \bins [370] = 32'd0;
    \bins [371] = 32'd0;
    \bins [372] = 32'd0;
    \bins [373] = 32'd0;
    \bins [374] = 32'd0;
    \bins [375] = 32'd0;
    \bins [376] = 32'd0;
    \bins [377] = 32'd0;
    \bins [378] = 32'd0;
    \bins [379] = 32'd0;
    \bins [380] = 32'd0;
    \bins [381] = 32'd0;
    \bins [382] = 32'd0;
    \bins [383] = 32'd0;
    \bins [384] = 32'd0;
    \bins [385] = 32'd0;
    \bins [386] = 32'd0;
    \bins [387] = 32'd0;
    \bins [388] = 32'd0;
    \bins [389] = 32'd0;
    \bins [390] = 32'd0;
    \bins [391] = 32'd0;
    \bins [392] = 32'd0;
    \bins [393] = 32'd0;
    \bins [394] = 32'd0;
    \bins [395] = 32'd0;
    \bins [396] = 32'd0;
    \bins [397] = 32'd0;
    \bins [398] = 32'd0;
    \bins [399] = 32'd0;
    \bins [400] = 32'd0;
    \bins [401] = 32'd0;
    \bins [402] = 32'd0;
    \bins [403] = 32'd0;
    \bins [404] = 32'd0;
    \bins [405] = 32'd0;
    \bins [406] = 32'd0;
    \bins [407] = 32'd0;
    \bins [408] = 32'd0;
    \bins [409] = 32'd0;
    \bins [410] = 32'd0;
    \bins [411] = 32'd0;
    \bins [412] = 32'd0;
    \bins [413] = 32'd0;
    \bins [414] = 32'd0;
    \bins [415] = 32'd0;
    \bins [416] = 32'd0;
    \bins [417] = 32'd0;
    \bins [418] = 32'd0;
    \bins [419] = 32'd0;
    \bins [420] = 32'd0;
    \bins [421] = 32'd0;
    \bins [422] = 32'd0;
    \bins [423] = 32'd0;
    \bins [424] = 32'd0;
    \bins [425] = 32'd0;
    \bins [426] = 32'd0;
    \bins [427] = 32'd0;
    \bins [428] = 32'd0;
    \bins [429] = 32'd0;
    \bins [430] = 32'd0;
    \bins [431] = 32'd0;
    \bins [432] = 32'd0;
    \bins [433] = 32'd0;
    \bins [434] = 32'd0;
    \bins [435] = 32'd0;
    \bins [436] = 32'd0;
    \bins [437] = 32'd0;
    \bins [438] = 32'd0;
    \bins [439] = 32'd0;
    \bins [440] = 32'd0;
    \bins [441] = 32'd0;
    \bins [442] = 32'd0;
    \bins [443] = 32'd0;
    \bins [444] = 32'd0;
    \bins [445] = 32'd0;
    \bins [446] = 32'd0;
    \bins [447] = 32'd0;
    \bins [448] = 32'd0;
    \bins [449] = 32'd0;
    \bins [450] = 32'd0;
    \bins [451] = 32'd0;
    \bins [452] = 32'd0;
    \bins [453] = 32'd0;
    \bins [454] = 32'd0;
    \bins [455] = 32'd0;
    \bins [456] = 32'd0;
    \bins [457] = 32'd0;
    \bins [458] = 32'd0;
    \bins [459] = 32'd0;
    \bins [460] = 32'd0;
    \bins [461] = 32'd0;
    \bins [462] = 32'd0;
    \bins [463] = 32'd0;
    \bins [464] = 32'd0;
    \bins [465] = 32'd0;
    \bins [466] = 32'd0;
    \bins [467] = 32'd0;
    \bins [468] = 32'd0;
    \bins [469] = 32'd0;
    \bins [470] = 32'd0;
    \bins [471] = 32'd0;
    \bins [472] = 32'd0;
    \bins [473] = 32'd0;
    \bins [474] = 32'd0;
    \bins [475] = 32'd0;
    \bins [476] = 32'd0;
    \bins [477] = 32'd0;
    \bins [478] = 32'd0;
    \bins [479] = 32'd0;
    \bins [480] = 32'd0;
    \bins [481] = 32'd0;
    \bins [482] = 32'd0;
    \bins [483] = 32'd0;
    \bins [484] = 32'd0;
    \bins [485] = 32'd0;
    \bins [486] = 32'd0;
    \bins [487] = 32'd0;
    \bins [488] = 32'd0;
    \bins [489] = 32'd0;
    \bins [490] = 32'd0;
    \bins [491] = 32'd0;
    \bins [492] = 32'd0;
    \bins [493] = 32'd0;
    \bins [494] = 32'd0;
    \bins [495] = 32'd0;
    \bins [496] = 32'd0;
    \bins [497] = 32'd0;
    \bins [498] = 32'd0;
    \bins [499] = 32'd0;
    \bins [500] = 32'd0;
    \bins [501] = 32'd0;
    \bins [502] = 32'd0;
    \bins [503] = 32'd0;
    \bins [504] = 32'd0;
    \bins [505] = 32'd0;
    \bins [506] = 32'd0;
    \bins [507] = 32'd0;
    \bins [508] = 32'd0;
    \bins [509] = 32'd0;
    \bins [510] = 32'd0;
    \bins [511] = 32'd0;
    \bins [512] = 32'd0;
    \bins [513] = 32'd0;
    \bins [514] = 32'd0;
    \bins [515] = 32'd0;
    \bins [516] = 32'd0;
    \bins [517] = 32'd0;
    \bins [518] = 32'd0;
    \bins [519] = 32'd0;
    \bins [520] = 32'd0;
    \bins [521] = 32'd0;
    \bins [522] = 32'd0;
    \bins [523] = 32'd0;
    \bins [524] = 32'd0;
    \bins [525] = 32'd0;
    \bins [526] = 32'd0;
    \bins [527] = 32'd0;
    \bins [528] = 32'd0;
    \bins [529] = 32'd0;
    \bins [530] = 32'd0;
    \bins [531] = 32'd0;
    \bins [532] = 32'd0;
    \bins [533] = 32'd0;
    \bins [534] = 32'd0;
    \bins [535] = 32'd0;
    \bins [536] = 32'd0;
    \bins [537] = 32'd0;
    \bins [538] = 32'd0;
    \bins [539] = 32'd0;
    \bins [540] = 32'd0;
    \bins [541] = 32'd0;
    \bins [542] = 32'd0;
    \bins [543] = 32'd0;
    \bins [544] = 32'd0;
    \bins [545] = 32'd0;
    \bins [546] = 32'd0;
    \bins [547] = 32'd0;
    \bins [548] = 32'd0;
    \bins [549] = 32'd0;
    \bins [550] = 32'd0;
    \bins [551] = 32'd0;
    \bins [552] = 32'd0;
    \bins [553] = 32'd0;
    \bins [554] = 32'd0;
    \bins [555] = 32'd0;
    \bins [556] = 32'd0;
    \bins [557] = 32'd0;
    \bins [558] = 32'd0;
    \bins [559] = 32'd0;
    \bins [560] = 32'd0;
    \bins [561] = 32'd0;
    \bins [562] = 32'd0;
    \bins [563] = 32'd0;
    \bins [564] = 32'd0;
    \bins [565] = 32'd0;
    \bins [566] = 32'd0;
    \bins [567] = 32'd0;
    \bins [568] = 32'd0;
    \bins [569] = 32'd0;
    \bins [570] = 32'd0;
    \bins [571] = 32'd0;
    \bins [572] = 32'd0;
    \bins [573] = 32'd0;
    \bins [574] = 32'd0;
    \bins [575] = 32'd0;
    \bins [576] = 32'd0;
    \bins [577] = 32'd0;
    \bins [578] = 32'd0;
    \bins [579] = 32'd0;
    \bins [580] = 32'd0;
    \bins [581] = 32'd0;
    \bins [582] = 32'd0;
    \bins [583] = 32'd0;
    \bins [584] = 32'd0;
    \bins [585] = 32'd0;
    \bins [586] = 32'd0;
    \bins [587] = 32'd0;
    \bins [588] = 32'd0;
    \bins [589] = 32'd0;
    \bins [590] = 32'd0;
    \bins [591] = 32'd0;
    \bins [592] = 32'd0;
    \bins [593] = 32'd0;
    \bins [594] = 32'd0;
    \bins [595] = 32'd0;
    \bins [596] = 32'd0;
    \bins [597] = 32'd0;
    \bins [598] = 32'd0;
    \bins [599] = 32'd0;
    \bins [600] = 32'd0;
    \bins [601] = 32'd0;
    \bins [602] = 32'd0;
    \bins [603] = 32'd0;
    \bins [604] = 32'd0;
    \bins [605] = 32'd0;
    \bins [606] = 32'd0;
    \bins [607] = 32'd0;
    \bins [608] = 32'd0;
    \bins [609] = 32'd0;
    \bins [610] = 32'd0;
    \bins [611] = 32'd0;
    \bins [612] = 32'd0;
    \bins [613] = 32'd0;
    \bins [614] = 32'd0;
    \bins [615] = 32'd0;
    \bins [616] = 32'd0;
    \bins [617] = 32'd0;
    \bins [618] = 32'd0;
    \bins [619] = 32'd0;
    \bins [620] = 32'd0;
    \bins [621] = 32'd0;
    \bins [622] = 32'd0;
    \bins [623] = 32'd0;
    \bins [624] = 32'd0;
    \bins [625] = 32'd0;
    \bins [626] = 32'd0;
    \bins [627] = 32'd0;
    \bins [628] = 32'd0;
    \bins [629] = 32'd0;
    \bins [630] = 32'd0;
    \bins [631] = 32'd0;
    \bins [632] = 32'd0;
    \bins [633] = 32'd0;
    \bins [634] = 32'd0;
    \bins [635] = 32'd0;
    \bins [636] = 32'd0;
    \bins [637] = 32'd0;
    \bins [638] = 32'd0;
    \bins [639] = 32'd0;
    \bins [640] = 32'd0;
    \bins [641] = 32'd0;
    \bins [642] = 32'd0;
    \bins [643] = 32'd0;
    \bins [644] = 32'd0;
    \bins [645] = 32'd0;
    \bins [646] = 32'd0;
    \bins [647] = 32'd0;
    \bins [648] = 32'd0;
    \bins [649] = 32'd0;
    \bins [650] = 32'd0;
    \bins [651] = 32'd0;
    \bins [652] = 32'd0;
    \bins [653] = 32'd0;
    \bins [654] = 32'd0;
    \bins [655] = 32'd0;
    \bins [656] = 32'd0;
    \bins [657] = 32'd0;
    \bins [658] = 32'd0;
    \bins [659] = 32'd0;
    \bins [660] = 32'd0;
    \bins [661] = 32'd0;
    \bins [662] = 32'd0;
    \bins [663] = 32'd0;
    \bins [664] = 32'd0;
    \bins [665] = 32'd0;
    \bins [666] = 32'd0;
    \bins [667] = 32'd0;
    \bins [668] = 32'd0;
    \bins [669] = 32'd0;
    \bins [670] = 32'd0;
    \bins [671] = 32'd0;
    \bins [672] = 32'd0;
    \bins [673] = 32'd0;
    \bins [674] = 32'd0;
    \bins [675] = 32'd0;
    \bins [676] = 32'd0;
    \bins [677] = 32'd0;
    \bins [678] = 32'd0;
    \bins [679] = 32'd0;
    \bins [680] = 32'd0;
    \bins [681] = 32'd0;
    \bins [682] = 32'd0;
    \bins [683] = 32'd0;
    \bins [684] = 32'd0;
    \bins [685] = 32'd0;
    \bins [686] = 32'd0;
    \bins [687] = 32'd0;
    \bins [688] = 32'd0;
    \bins [689] = 32'd0;
    \bins [690] = 32'd0;
    \bins [691] = 32'd0;
    \bins [692] = 32'd0;
    \bins [693] = 32'd0;
    \bins [694] = 32'd0;
    \bins [695] = 32'd0;
    \bins [696] = 32'd0;
    \bins [697] = 32'd0;
    \bins [698] = 32'd0;
    \bins [699] = 32'd0;
    \bins [700] = 32'd0;
    \bins [701] = 32'd0;
    \bins [702] = 32'd0;
    \bins [703] = 32'd0;
    \bins [704] = 32'd0;
    \bins [705] = 32'd0;
    \bins [706] = 32'd0;
    \bins [707] = 32'd0;
    \bins [708] = 32'd0;
    \bins [709] = 32'd0;
    \bins [710] = 32'd0;
    \bins [711] = 32'd0;
    \bins [712] = 32'd0;
    \bins [713] = 32'd0;
    \bins [714] = 32'd0;
    \bins [715] = 32'd0;
    \bins [716] = 32'd0;
    \bins [717] = 32'd0;
    \bins [718] = 32'd0;
    \bins [719] = 32'd0;
    \bins [720] = 32'd0;
    \bins [721] = 32'd0;
    \bins [722] = 32'd0;
    \bins [723] = 32'd0;
    \bins [724] = 32'd0;
    \bins [725] = 32'd0;
    \bins [726] = 32'd0;
    \bins [727] = 32'd0;
    \bins [728] = 32'd0;
    \bins [729] = 32'd0;
    \bins [730] = 32'd0;
    \bins [731] = 32'd0;
    \bins [732] = 32'd0;
    \bins [733] = 32'd0;
    \bins [734] = 32'd0;
    \bins [735] = 32'd0;
    \bins [736] = 32'd0;
    \bins [737] = 32'd0;
    \bins [738] = 32'd0;
    \bins [739] = 32'd0;
    \bins [740] = 32'd0;
    \bins [741] = 32'd0;
    \bins [742] = 32'd0;
    \bins [743] = 32'd0;
    \bins [744] = 32'd0;
    \bins [745] = 32'd0;
    \bins [746] = 32'd0;
    \bins [747] = 32'd0;
    \bins [748] = 32'd0;
    \bins [749] = 32'd0;
    \bins [750] = 32'd0;
    \bins [751] = 32'd0;
    \bins [752] = 32'd0;
    \bins [753] = 32'd0;
    \bins [754] = 32'd0;
    \bins [755] = 32'd0;
    \bins [756] = 32'd0;
    \bins [757] = 32'd0;
    \bins [758] = 32'd0;
    \bins [759] = 32'd0;
    \bins [760] = 32'd0;
    \bins [761] = 32'd0;
    \bins [762] = 32'd0;
    \bins [763] = 32'd0;
    \bins [764] = 32'd0;
    \bins [765] = 32'd0;
    \bins [766] = 32'd0;
    \bins [767] = 32'd0;
    \bins [768] = 32'd0;
    \bins [769] = 32'd0;
    \bins [770] = 32'd0;
    \bins [771] = 32'd0;
    \bins [772] = 32'd0;
    \bins [773] = 32'd0;
    \bins [774] = 32'd0;
    \bins [775] = 32'd0;
    \bins [776] = 32'd0;
    \bins [777] = 32'd0;
    \bins [778] = 32'd0;
    \bins [779] = 32'd0;
    \bins [780] = 32'd0;
    \bins [781] = 32'd0;
    \bins [782] = 32'd0;
    \bins [783] = 32'd0;
    \bins [784] = 32'd0;
    \bins [785] = 32'd0;
    \bins [786] = 32'd0;
    \bins [787] = 32'd0;
    \bins [788] = 32'd0;
    \bins [789] = 32'd0;
    \bins [790] = 32'd0;
    \bins [791] = 32'd0;
    \bins [792] = 32'd0;
    \bins [793] = 32'd0;
    \bins [794] = 32'd0;
    \bins [795] = 32'd0;
    \bins [796] = 32'd0;
    \bins [797] = 32'd0;
    \bins [798] = 32'd0;
    \bins [799] = 32'd0;
    \bins [800] = 32'd0;
    \bins [801] = 32'd0;
    \bins [802] = 32'd0;
    \bins [803] = 32'd0;
    \bins [804] = 32'd0;
    \bins [805] = 32'd0;
    \bins [806] = 32'd0;
    \bins [807] = 32'd0;
    \bins [808] = 32'd0;
    \bins [809] = 32'd0;
    \bins [810] = 32'd0;
    \bins [811] = 32'd0;
    \bins [812] = 32'd0;
    \bins [813] = 32'd0;
    \bins [814] = 32'd0;
    \bins [815] = 32'd0;
    \bins [816] = 32'd0;
    \bins [817] = 32'd0;
    \bins [818] = 32'd0;
    \bins [819] = 32'd0;
    \bins [820] = 32'd0;
    \bins [821] = 32'd0;
    \bins [822] = 32'd0;
    \bins [823] = 32'd0;
    \bins [824] = 32'd0;
    \bins [825] = 32'd0;
    \bins [826] = 32'd0;
    \bins [827] = 32'd0;
    \bins [828] = 32'd0;
    \bins [829] = 32'd0;
    \bins [830] = 32'd0;
    \bins [831] = 32'd0;
    \bins [832] = 32'd0;
    \bins [833] = 32'd0;
    \bins [834] = 32'd0;
    \bins [835] = 32'd0;
    \bins [836] = 32'd0;
    \bins [837] = 32'd0;
    \bins [838] = 32'd0;
    \bins [839] = 32'd0;
    \bins [840] = 32'd0;
    \bins [841] = 32'd0;
    \bins [842] = 32'd0;
    \bins [843] = 32'd0;
    \bins [844] = 32'd0;
    \bins [845] = 32'd0;
    \bins [846] = 32'd0;
    \bins [847] = 32'd0;
    \bins [848] = 32'd0;
    \bins [849] = 32'd0;
    \bins [850] = 32'd0;
    \bins [851] = 32'd0;
    \bins [852] = 32'd0;
    \bins [853] = 32'd0;
    \bins [854] = 32'd0;
    \bins [855] = 32'd0;
    \bins [856] = 32'd0;
    \bins [857] = 32'd0;
    \bins [858] = 32'd0;
    \bins [859] = 32'd0;
    \bins [860] = 32'd0;
    \bins [861] = 32'd0;
    \bins [862] = 32'd0;
    \bins [863] = 32'd0;
    \bins [864] = 32'd0;
    \bins [865] = 32'd0;
    \bins [866] = 32'd0;
    \bins [867] = 32'd0;
    \bins [868] = 32'd0;
    \bins [869] = 32'd0;
    \bins [870] = 32'd0;
    \bins [871] = 32'd0;
    \bins [872] = 32'd0;
    \bins [873] = 32'd0;
    \bins [874] = 32'd0;
    \bins [875] = 32'd0;
    \bins [876] = 32'd0;
    \bins [877] = 32'd0;
    \bins [878] = 32'd0;
    \bins [879] = 32'd0;
    \bins [880] = 32'd0;
    \bins [881] = 32'd0;
    \bins [882] = 32'd0;
    \bins [883] = 32'd0;
    \bins [884] = 32'd0;
    \bins [885] = 32'd0;
    \bins [886] = 32'd0;
    \bins [887] = 32'd0;
    \bins [888] = 32'd0;
    \bins [889] = 32'd0;
    \bins [890] = 32'd0;
    \bins [891] = 32'd0;
    \bins [892] = 32'd0;
    \bins [893] = 32'd0;
    \bins [894] = 32'd0;
    \bins [895] = 32'd0;
    \bins [896] = 32'd0;
    \bins [897] = 32'd0;
    \bins [898] = 32'd0;
    \bins [899] = 32'd0;
    \bins [900] = 32'd0;
    \bins [901] = 32'd0;
    \bins [902] = 32'd0;
    \bins [903] = 32'd0;
    \bins [904] = 32'd0;
    \bins [905] = 32'd0;
    \bins [906] = 32'd0;
    \bins [907] = 32'd0;
    \bins [908] = 32'd0;
    \bins [909] = 32'd0;
    \bins [910] = 32'd0;
    \bins [911] = 32'd0;
    \bins [912] = 32'd0;
    \bins [913] = 32'd0;
    \bins [914] = 32'd0;
    \bins [915] = 32'd0;
    \bins [916] = 32'd0;
    \bins [917] = 32'd0;
    \bins [918] = 32'd0;
    \bins [919] = 32'd0;
    \bins [920] = 32'd0;
    \bins [921] = 32'd0;
    \bins [922] = 32'd0;
    \bins [923] = 32'd0;
    \bins [924] = 32'd0;
    \bins [925] = 32'd0;
    \bins [926] = 32'd0;
    \bins [927] = 32'd0;
    \bins [928] = 32'd0;
    \bins [929] = 32'd0;
    \bins [930] = 32'd0;
    \bins [931] = 32'd0;
    \bins [932] = 32'd0;
    \bins [933] = 32'd0;
    \bins [934] = 32'd0;
    \bins [935] = 32'd0;
    \bins [936] = 32'd0;
    \bins [937] = 32'd0;
    \bins [938] = 32'd0;
    \bins [939] = 32'd0;
    \bins [940] = 32'd0;
    \bins [941] = 32'd0;
    \bins [942] = 32'd0;
    \bins [943] = 32'd0;
    \bins [944] = 32'd0;
    \bins [945] = 32'd0;
    \bins [946] = 32'd0;
    \bins [947] = 32'd0;
    \bins [948] = 32'd0;
    \bins [949] = 32'd0;
    \bins [950] = 32'd0;
    \bins [951] = 32'd0;
    \bins [952] = 32'd0;
    \bins [953] = 32'd0;
    \bins [954] = 32'd0;
    \bins [955] = 32'd0;
    \bins [956] = 32'd0;
    \bins [957] = 32'd0;
    \bins [958] = 32'd0;
    \bins [959] = 32'd0;
    \bins [960] = 32'd0;
    \bins [961] = 32'd0;
    \bins [962] = 32'd0;
    \bins [963] = 32'd0;
    \bins [964] = 32'd0;
    \bins [965] = 32'd0;
    \bins [966] = 32'd0;
    \bins [967] = 32'd0;
    \bins [968] = 32'd0;
    \bins [969] = 32'd0;
    \bins [970] = 32'd0;
    \bins [971] = 32'd0;
    \bins [972] = 32'd0;
    \bins [973] = 32'd0;
    \bins [974] = 32'd0;
    \bins [975] = 32'd0;
    \bins [976] = 32'd0;
    \bins [977] = 32'd0;
    \bins [978] = 32'd0;
    \bins [979] = 32'd0;
    \bins [980] = 32'd0;
    \bins [981] = 32'd0;
    \bins [982] = 32'd0;
    \bins [983] = 32'd0;
    \bins [984] = 32'd0;
    \bins [985] = 32'd0;
    \bins [986] = 32'd0;
    \bins [987] = 32'd0;
    \bins [988] = 32'd0;
    \bins [989] = 32'd0;
    \bins [990] = 32'd0;
    \bins [991] = 32'd0;
    \bins [992] = 32'd0;
    \bins [993] = 32'd0;
    \bins [994] = 32'd0;
    \bins [995] = 32'd0;
    \bins [996] = 32'd0;
    \bins [997] = 32'd0;
    \bins [998] = 32'd0;
    \bins [999] = 32'd0;
    \bins [1000] = 32'd0;
    \bins [1001] = 32'd0;
    \bins [1002] = 32'd0;
    \bins [1003] = 32'd0;
    \bins [1004] = 32'd0;
    \bins [1005] = 32'd0;
    \bins [1006] = 32'd0;
    \bins [1007] = 32'd0;
    \bins [1008] = 32'd0;
    \bins [1009] = 32'd0;
    \bins [1010] = 32'd0;
    \bins [1011] = 32'd0;
    \bins [1012] = 32'd0;
    \bins [1013] = 32'd0;
    \bins [1014] = 32'd0;
    \bins [1015] = 32'd0;
    \bins [1016] = 32'd0;
    \bins [1017] = 32'd0;
    \bins [1018] = 32'd0;
    \bins [1019] = 32'd0;
    \bins [1020] = 32'd0;
    \bins [1021] = 32'd0;
    \bins [1022] = 32'd0;
    \bins [1023] = 32'd0;
  end
  always @(posedge clk) begin
    if (writing)
      \bins [\$like ] <= \$signal$30 ;
  end
  reg [31:0] _0_;
  always @(posedge clk) begin
    _0_ <= \bins [address];
  end
  assign read__data = _0_;
  always @(posedge clk)
    cleared <= \$37 ;
  assign \$1  = reading & room;
  assign \$2  = \wait  == 3'h7;
  assign \$3  = \$1  & \$2 ;
  assign \$4  = \$signal [10:1] == highest;
  assign \$5  = \$signal [0] & \$4 ;
  assign \$6  = \wait  + 1'h1;
  assign \$7  = due & \final ;
  assign \$45  = \$signal [0] * 5'h10;
  assign \$8  = stored >> \$45 ;
  assign \$9  = \$signal  + 1'h1;
  assign \$10  = ~ reading;
  assign \$11  = reading ? \$signal [10:1] : bin;
  assign \$12  = lent ? place : \$11 ;
  assign \$13  = fetched == \$like ;
  assign \$14  = fetched > highest;
  assign \$15  = hit_2 | clearing;
  assign \$16  = \$15  | keep;
  assign \$17  = again ? \$signal$30  : stored;
  assign \$18  = \$17  + 1'h1;
  assign \$19  = sweep == 10'h3ff;
  assign \$20  = sweep + 1'h1;
  always @(posedge clk)
    stored <= read__data;
  always @(posedge clk)
    due <= \$21 ;
  always @(posedge clk)
    \final  <= \$22 ;
  always @(posedge clk)
    \wait  <= \$23 ;
  always @(posedge clk)
    valid <= \$24 ;
  always @(posedge clk)
    emptied <= \$25 ;
  always @(posedge clk)
    word <= \$8 ;
  always @(posedge clk)
    \$signal  <= \$26 ;
  always @(posedge clk)
    address <= \$12 ;
  always @(posedge clk)
    fetched <= address;
  always @(posedge clk)
    arrived <= fetched;
  always @(posedge clk)
    hit_0 <= \$27 ;
  always @(posedge clk)
    hit_1 <= \$28 ;
  always @(posedge clk)
    hit_2 <= \$29 ;
  always @(posedge clk)
    again <= \$30 ;
  always @(posedge clk)
    higher <= \$31 ;
  always @(posedge clk)
    writing <= \$32 ;
  always @(posedge clk)
    \$signal$30  <= \$33 ;
  always @(posedge clk)
    \$like  <= \$34 ;
  always @(posedge clk)
    highest <= \$35 ;
  always @(posedge clk)
    sweep <= \$36 ;
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$7 ) begin end
    \$37  = \$19 ;
    if (rst) begin
      \$37  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$7 ) begin end
    \$21  = \$3 ;
    if (rst) begin
      \$21  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$7 ) begin end
    \$22  = \$5 ;
    if (rst) begin
      \$22  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$7 ) begin end
    \$23  = \$6 [2:0];
    if (\$10 ) begin
      \$23  = 3'h0;
    end
    if (rst) begin
      \$23  = 3'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$7 ) begin end
    \$24  = due;
    if (rst) begin
      \$24  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$7 ) begin end
    \$25  = \$7 ;
    if (rst) begin
      \$25  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$7 ) begin end
    \$26  = \$signal ;
    if (due) begin
      \$26  = \$9 [10:0];
    end
    if (\$10 ) begin
      \$26  = 11'h000;
    end
    if (rst) begin
      \$26  = 11'h000;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$7 ) begin end
    \$27  = hit;
    if (rst) begin
      \$27  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$7 ) begin end
    \$28  = hit_0;
    if (rst) begin
      \$28  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$7 ) begin end
    \$29  = hit_1;
    if (rst) begin
      \$29  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$7 ) begin end
    \$30  = \$13 ;
    if (rst) begin
      \$30  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$7 ) begin end
    \$31  = \$14 ;
    if (rst) begin
      \$31  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$7 ) begin end
    \$32  = \$16 ;
    if (rst) begin
      \$32  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$7 ) begin end
    \$33  = \$signal$30 ;
    if (hit_2) begin
      \$33  = \$18 [31:0];
    end
    if (keep) begin
      \$33 [11:0] = kept;
    end
    if (clearing) begin
      \$33  = 32'd0;
    end
    if (rst) begin
      \$33  = 32'd0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$7 ) begin end
    \$34  = \$like ;
    if (hit_2) begin
      \$34  = arrived;
    end
    if (keep) begin
      \$34  = place;
    end
    if (clearing) begin
      \$34  = sweep;
    end
    if (rst) begin
      \$34  = 10'h000;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$7 ) begin end
    \$35  = highest;
    if (hit_2) begin
      if (higher) begin
        \$35  = arrived;
      end
    end
    if (clearing) begin
      \$35  = 10'h000;
    end
    if (rst) begin
      \$35  = 10'h000;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$7 ) begin end
    \$36  = 10'h000;
    if (clearing) begin
      \$36  = \$20 [9:0];
    end
    if (rst) begin
      \$36  = 10'h000;
    end
  end
  assign read__addr = address;
  assign \$signature__addr  = \$like ;
  assign \$signature__data  = \$signal$30 ;
  assign \$signature__en  = writing;
endmodule

(* generator = "Amaranth" *)
module \ppmrx_core.recorder (rst, w_level, r_data, afresh, resolution, fifo_limit, valid, word, closed, counted, outcome, decision_valid, decision, accepting, symbols, errors, dropped, room, r_en, clk);
  reg \$auto$verilog_backend.cc:2542:dump_module$8  = 0;
  input rst;
  wire rst;
  output [6:0] w_level;
  wire [6:0] w_level;
  output [15:0] r_data;
  wire [15:0] r_data;
  input afresh;
  wire afresh;
  input [4:0] resolution;
  wire [4:0] resolution;
  input [15:0] fifo_limit;
  wire [15:0] fifo_limit;
  input valid;
  wire valid;
  input [15:0] word;
  wire [15:0] word;
  input [25:0] closed;
  wire [25:0] closed;
  input counted;
  wire counted;
  input [4:0] outcome;
  wire [4:0] outcome;
  input decision_valid;
  wire decision_valid;
  input [11:0] decision;
  wire [11:0] decision;
  output accepting;
  reg accepting = 1'h1;
  output [47:0] symbols;
  reg [47:0] symbols = 48'h000000000000;
  output [47:0] errors;
  reg [47:0] errors = 48'h000000000000;
  output [47:0] dropped;
  reg [47:0] dropped = 48'h000000000000;
  output room;
  reg room = 1'h0;
  input r_en;
  wire r_en;
  input clk;
  wire clk;
  wire \$1 ;
  wire [48:0] \$10 ;
  wire [4:0] \$11 ;
  wire \$12 ;
  wire \$13 ;
  wire [19:0] \$14 ;
  wire \$15 ;
  wire [15:0] \$16 ;
  wire [4:0] \$17 ;
  wire [15:0] \$18 ;
  reg \$19 ;
  wire \$2 ;
  reg \$20 ;
  reg \$21 ;
  reg \$22 ;
  reg \$23 ;
  reg \$24 ;
  reg \$25 ;
  reg \$26 ;
  reg [47:0] \$27 ;
  reg [47:0] \$28 ;
  reg [47:0] \$29 ;
  wire \$3 ;
  reg \$30 ;
  reg \$31 ;
  reg [15:0] \$32 ;
  reg [3:0] \$33 ;
  reg \$34 ;
  reg \$35 ;
  reg \$36 ;
  reg [15:0] \$37 ;
  reg [3:0] \$38 ;
  reg \$39 ;
  wire \$4 ;
  wire \$5 ;
  wire \$6 ;
  wire \$7 ;
  wire [48:0] \$8 ;
  wire [48:0] \$9 ;
  reg [15:0] \$signal  = 16'h0000;
  reg captured = 1'h0;
  wire \closed.captured ;
  wire \closed.final ;
  wire [11:0] \closed.sent ;
  wire [11:0] \closed.slot ;
  reg decided = 1'h0;
  reg empty = 1'h0;
  reg ends_word = 1'h0;
  reg fills_word = 1'h0;
  reg full = 1'h0;
  reg kept = 1'h0;
  reg kept_before = 1'h0;
  reg [6:0] level = 7'h00;
  reg lost = 1'h0;
  reg [15:0] placed = 16'h0000;
  reg [3:0] position = 4'h0;
  wire [6:0] r_level;
  reg recorded = 1'h0;
  (* init = 1'h0 *)
  wire \room$38 ;
  reg [11:0] sent = 12'h000;
  reg [15:0] w_data = 16'h0000;
  reg w_en = 1'h0;
  wire w_rdy;
  reg [3:0] width = 4'h0;
  reg wrong = 1'h0;
  always @(posedge clk)
    position <= \$38 ;
  always @(posedge clk)
    kept_before <= \$39 ;
  assign \$1  = ! level;
  assign \$2  = level > fifo_limit;
  assign \$3  = decision != sent;
  assign \$4  = decision_valid & \$3 ;
  assign \$5  = decision_valid & captured;
  assign \$6  = ~ captured;
  assign \$7  = decision_valid & \$6 ;
  assign \$8  = symbols + 1'h1;
  assign \$9  = errors + 1'h1;
  assign \$10  = dropped + 1'h1;
  assign \$11  = position + width;
  assign \$12  = \$11  == 5'h10;
  assign \$13  = fills_word | closed[12];
  assign \$14  = outcome << position;
  assign \$15  = counted & closed[25];
  assign \$16  = \$signal  | placed;
  assign \$17  = position + width;
  assign \$18  = \$signal  | placed;
  always @(posedge clk)
    level <= w_level;
  always @(posedge clk)
    empty <= \$19 ;
  always @(posedge clk)
    full <= \$20 ;
  always @(posedge clk)
    accepting <= \$21 ;
  always @(posedge clk)
    sent <= closed[24:13];
  always @(posedge clk)
    captured <= \$22 ;
  always @(posedge clk)
    decided <= \$23 ;
  always @(posedge clk)
    wrong <= \$24 ;
  always @(posedge clk)
    kept <= \$25 ;
  always @(posedge clk)
    lost <= \$26 ;
  always @(posedge clk)
    symbols <= \$27 ;
  always @(posedge clk)
    errors <= \$28 ;
  always @(posedge clk)
    dropped <= \$29 ;
  always @(posedge clk)
    room <= \$30 ;
  always @(posedge clk)
    w_en <= \$31 ;
  always @(posedge clk)
    w_data <= \$32 ;
  always @(posedge clk)
    width <= \$33 ;
  always @(posedge clk)
    fills_word <= \$34 ;
  always @(posedge clk)
    ends_word <= \$35 ;
  always @(posedge clk)
    placed <= \$14 [15:0];
  always @(posedge clk)
    recorded <= \$36 ;
  always @(posedge clk)
    \$signal  <= \$37 ;
  \ppmrx_core.recorder.fifo  fifo (
    .afresh(afresh),
    .clk(clk),
    .r_data(r_data),
    .r_en(r_en),
    .rst(rst),
    .w_en(w_en),
    .w_level(w_level),
    .w_port__data(w_data),
    .w_rdy(w_rdy)
  );
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$8 ) begin end
    \$39  = kept;
    if (afresh) begin
      \$39  = 1'h0;
    end
    if (rst) begin
      \$39  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$8 ) begin end
    \$19  = \$1 ;
    if (afresh) begin
      \$19  = 1'h0;
    end
    if (rst) begin
      \$19  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$8 ) begin end
    \$20  = \$2 ;
    if (afresh) begin
      \$20  = 1'h0;
    end
    if (rst) begin
      \$20  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$8 ) begin end
    \$21  = accepting;
    if (full) begin
      \$21  = 1'h0;
    end else if (empty) begin
      \$21  = 1'h1;
    end
    if (afresh) begin
      \$21  = 1'h1;
    end
    if (rst) begin
      \$21  = 1'h1;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$8 ) begin end
    \$22  = closed[25];
    if (afresh) begin
      \$22  = 1'h0;
    end
    if (rst) begin
      \$22  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$8 ) begin end
    \$23  = decision_valid;
    if (afresh) begin
      \$23  = 1'h0;
    end
    if (rst) begin
      \$23  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$8 ) begin end
    \$24  = \$4 ;
    if (afresh) begin
      \$24  = 1'h0;
    end
    if (rst) begin
      \$24  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$8 ) begin end
    \$25  = \$5 ;
    if (afresh) begin
      \$25  = 1'h0;
    end
    if (rst) begin
      \$25  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$8 ) begin end
    \$26  = \$7 ;
    if (afresh) begin
      \$26  = 1'h0;
    end
    if (rst) begin
      \$26  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$8 ) begin end
    \$27  = symbols;
    if (decided) begin
      \$27  = \$8 [47:0];
    end
    if (afresh) begin
      \$27  = 48'h000000000000;
    end
    if (rst) begin
      \$27  = 48'h000000000000;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$8 ) begin end
    \$28  = errors;
    if (wrong) begin
      \$28  = \$9 [47:0];
    end
    if (afresh) begin
      \$28  = 48'h000000000000;
    end
    if (rst) begin
      \$28  = 48'h000000000000;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$8 ) begin end
    \$29  = dropped;
    if (lost) begin
      \$29  = \$10 [47:0];
    end
    if (afresh) begin
      \$29  = 48'h000000000000;
    end
    if (rst) begin
      \$29  = 48'h000000000000;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$8 ) begin end
    \$30  = w_rdy;
    if (afresh) begin
      \$30  = 1'h0;
    end
    if (rst) begin
      \$30  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$8 ) begin end
    \$31  = valid;
    if (recorded) begin
      if (ends_word) begin
        \$31  = 1'h1;
      end
    end
    if (kept) begin
      \$31  = 1'h1;
    end
    if (kept_before) begin
      \$31  = 1'h1;
    end
    if (afresh) begin
      \$31  = 1'h0;
    end
    if (rst) begin
      \$31  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$8 ) begin end
    \$32  = word;
    if (recorded) begin
      if (ends_word) begin
        \$32  = \$18 ;
      end
    end
    if (kept) begin
      \$32  = { 4'h0, sent };
    end
    if (kept_before) begin
      \$32  = { 4'h0, decision };
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$8 ) begin end
    \$33  = width;
    if (resolution[0]) begin
      \$33  = 4'h1;
    end
    if (resolution[1]) begin
      \$33  = 4'h2;
    end
    if (resolution[2]) begin
      \$33  = 4'h4;
    end
    if (resolution[3]) begin
      \$33  = 4'h4;
    end
    if (resolution[4]) begin
      \$33  = 4'h8;
    end
    if (afresh) begin
      \$33  = 4'h0;
    end
    if (rst) begin
      \$33  = 4'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$8 ) begin end
    \$34  = \$12 ;
    if (afresh) begin
      \$34  = 1'h0;
    end
    if (rst) begin
      \$34  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$8 ) begin end
    \$35  = \$13 ;
    if (afresh) begin
      \$35  = 1'h0;
    end
    if (rst) begin
      \$35  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$8 ) begin end
    \$36  = \$15 ;
    if (afresh) begin
      \$36  = 1'h0;
    end
    if (rst) begin
      \$36  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$8 ) begin end
    \$37  = \$signal ;
    if (recorded) begin
      \$37  = \$16 ;
      if (ends_word) begin
        \$37  = 16'h0000;
      end
    end
    if (afresh) begin
      \$37  = 16'h0000;
    end
    if (rst) begin
      \$37  = 16'h0000;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$8 ) begin end
    \$38  = position;
    if (recorded) begin
      \$38  = \$17 [3:0];
      if (ends_word) begin
        \$38  = 4'h0;
      end
    end
    if (afresh) begin
      \$38  = 4'h0;
    end
    if (rst) begin
      \$38  = 4'h0;
    end
  end
  assign \room$38  = room;
  assign r_level = w_level;
  assign \closed.slot  = closed[11:0];
  assign \closed.final  = closed[12];
  assign \closed.sent  = closed[24:13];
  assign \closed.captured  = closed[25];
endmodule

(* generator = "Amaranth" *)
module \ppmrx_core.recorder.fifo (rst, w_rdy, w_level, r_data, afresh, w_en, w_port__data, r_en, clk);
  reg \$auto$verilog_backend.cc:2542:dump_module$9  = 0;
  input rst;
  wire rst;
  output w_rdy;
  wire w_rdy;
  output [6:0] w_level;
  wire [6:0] w_level;
  output [15:0] r_data;
  wire [15:0] r_data;
  input afresh;
  wire afresh;
  input w_en;
  wire w_en;
  input [15:0] w_port__data;
  wire [15:0] w_port__data;
  input r_en;
  wire r_en;
  input clk;
  wire clk;
  wire \$1 ;
  wire \$10 ;
  wire [6:0] \$11 ;
  wire [6:0] \$12 ;
  wire \$13 ;
  wire \$14 ;
  wire \$15 ;
  wire \$16 ;
  wire \$17 ;
  wire \$18 ;
  wire [6:0] \$19 ;
  wire \$2 ;
  wire \$20 ;
  wire \$21 ;
  wire \$22 ;
  wire \$23 ;
  wire \$24 ;
  wire \$25 ;
  wire [6:0] \$26 ;
  wire \$27 ;
  wire \$28 ;
  wire \$29 ;
  wire \$3 ;
  reg [5:0] \$30 ;
  reg [5:0] \$31 ;
  reg [5:0] \$32 ;
  reg \$33 ;
  wire \$4 ;
  wire [6:0] \$5 ;
  wire [6:0] \$6 ;
  wire \$7 ;
  wire \$8 ;
  wire \$9 ;
  (* init = 6'h00 *)
  wire [5:0] consume;
  reg [5:0] inner_level = 6'h00;
  wire inner_r_rdy;
  wire [6:0] level;
  (* init = 6'h00 *)
  wire [5:0] produce;
  wire [6:0] r_level;
  reg [5:0] r_port__addr = 6'h00;
  wire [15:0] r_port__data;
  wire r_port__en;
  reg r_rdy = 1'h0;
  wire [15:0] w_data;
  reg [5:0] w_port__addr = 6'h00;
  wire w_port__en;
  reg [15:0] storage [62:0];
  always @(posedge clk) begin
    if (w_port__en)
      storage[w_port__addr] <= w_port__data;
  end
  reg [15:0] _0_;
  always @(posedge clk) begin
    if (r_port__en) begin
      _0_ <= storage[r_port__addr];
    end
  end
  assign r_data = _0_;
  assign w_rdy = inner_level != 6'h3f;
  assign inner_r_rdy = | inner_level;
  assign w_port__en = w_rdy & w_en;
  assign \$1  = ~ r_rdy;
  assign \$2  = \$1  | r_en;
  assign r_port__en = inner_r_rdy & \$2 ;
  assign w_level = inner_level + r_rdy;
  assign \$3  = w_rdy & w_en;
  assign \$4  = w_port__addr == 6'h3e;
  assign \$5  = w_port__addr + 1'h1;
  assign \$6  = \$4  ? 7'h00 : \$5 ;
  assign \$7  = ~ r_rdy;
  assign \$8  = \$7  | r_en;
  assign \$9  = inner_r_rdy & \$8 ;
  assign \$10  = r_port__addr == 6'h3e;
  assign \$11  = r_port__addr + 1'h1;
  assign \$12  = \$10  ? 7'h00 : \$11 ;
  assign \$13  = w_rdy & w_en;
  assign \$14  = ~ r_rdy;
  assign \$15  = \$14  | r_en;
  assign \$16  = inner_r_rdy & \$15 ;
  assign \$17  = ~ \$16 ;
  assign \$18  = \$13  & \$17 ;
  assign \$19  = inner_level + 1'h1;
  assign \$20  = ~ r_rdy;
  assign \$21  = \$20  | r_en;
  assign \$22  = inner_r_rdy & \$21 ;
  assign \$23  = w_rdy & w_en;
  assign \$24  = ~ \$23 ;
  assign \$25  = \$22  & \$24 ;
  assign \$26  = inner_level - 1'h1;
  assign \$27  = ~ r_rdy;
  assign \$28  = \$27  | r_en;
  assign \$29  = inner_r_rdy & \$28 ;
  always @(posedge clk)
    w_port__addr <= \$30 ;
  always @(posedge clk)
    r_port__addr <= \$31 ;
  always @(posedge clk)
    inner_level <= \$32 ;
  always @(posedge clk)
    r_rdy <= \$33 ;
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$9 ) begin end
    \$30  = w_port__addr;
    if (\$3 ) begin
      \$30  = \$6 [5:0];
    end
    if (afresh) begin
      \$30  = 6'h00;
    end
    if (rst) begin
      \$30  = 6'h00;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$9 ) begin end
    \$31  = r_port__addr;
    if (\$9 ) begin
      \$31  = \$12 [5:0];
    end
    if (afresh) begin
      \$31  = 6'h00;
    end
    if (rst) begin
      \$31  = 6'h00;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$9 ) begin end
    \$32  = inner_level;
    if (\$18 ) begin
      \$32  = \$19 [5:0];
    end
    if (\$25 ) begin
      \$32  = \$26 [5:0];
    end
    if (afresh) begin
      \$32  = 6'h00;
    end
    if (rst) begin
      \$32  = 6'h00;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$9 ) begin end
    \$33  = r_rdy;
    if (\$29 ) begin
      \$33  = 1'h1;
    end else if (r_en) begin
      \$33  = 1'h0;
    end
    if (afresh) begin
      \$33  = 1'h0;
    end
    if (rst) begin
      \$33  = 1'h0;
    end
  end
  assign level = w_level;
  assign r_level = w_level;
  assign produce = w_port__addr;
  assign w_data = w_port__data;
  assign consume = r_port__addr;
  assign r_port__data = r_data;
endmodule

(* generator = "Amaranth" *)
module \ppmrx_core.replies (rst, checksum, r_level, r_data, running, most, read, accepted, checking, waiting, sync_too_early, expired, symbols, errors, dropped, r_en, wanted, uart_tx, clk);
  reg \$auto$verilog_backend.cc:2542:dump_module$10  = 0;
  input rst;
  wire rst;
  input [31:0] checksum;
  wire [31:0] checksum;
  input [6:0] r_level;
  wire [6:0] r_level;
  input [15:0] r_data;
  wire [15:0] r_data;
  input running;
  wire running;
  input [15:0] most;
  wire [15:0] most;
  input read;
  wire read;
  input [15:0] accepted;
  wire [15:0] accepted;
  input checking;
  wire checking;
  input waiting;
  wire waiting;
  input sync_too_early;
  wire sync_too_early;
  input expired;
  wire expired;
  input [47:0] symbols;
  wire [47:0] symbols;
  input [47:0] errors;
  wire [47:0] errors;
  input [47:0] dropped;
  wire [47:0] dropped;
  output r_en;
  reg r_en = 1'h0;
  output wanted;
  reg wanted = 1'h0;
  output uart_tx;
  wire uart_tx;
  input clk;
  wire clk;
  wire \$1 ;
  wire [16:0] \$10 ;
  wire [16:0] \$11 ;
  wire \$12 ;
  wire \$13 ;
  wire \$14 ;
  wire \$15 ;
  wire \$16 ;
  reg \$17 ;
  reg \$18 ;
  reg \$19 ;
  wire [15:0] \$2 ;
  reg [7:0] \$20 ;
  reg [7:0] \$21 ;
  reg [15:0] \$22 ;
  reg [47:0] \$23 ;
  reg [47:0] \$24 ;
  reg [47:0] \$25 ;
  reg [31:0] \$26 ;
  reg [15:0] \$27 ;
  reg [7:0] \$28 ;
  reg [31:0] \$29 ;
  wire \$3 ;
  reg [15:0] \$30 ;
  reg [23:0] \$31 ;
  reg [7:0] \$32 ;
  reg [7:0] \$33 ;
  reg [15:0] \$34 ;
  reg \$35 ;
  reg \$36 ;
  reg \$37 ;
  reg [8:0] \$38 ;
  reg [15:0] \$39 ;
  wire \$4 ;
  reg [31:0] \$40 ;
  reg [15:0] \$41 ;
  reg \$42 ;
  reg [1:0] \$43 ;
  wire \$5 ;
  wire [9:0] \$6 ;
  wire \$7 ;
  wire [31:0] \$8 ;
  wire [31:0] \$9 ;
  reg [15:0] \$like  = 16'h0000;
  reg [8:0] \$signal  = 9'h000;
  reg [15:0] \$signal$44  = 16'h0000;
  reg [31:0] \$signal$45  = 32'd0;
  reg [15:0] available = 16'h0000;
  reg \bit ;
  reg [1:0] fsm_state = 2'h0;
  reg [6:0] level = 7'h00;
  reg no_words = 1'h0;
  reg [15:0] oldest = 16'h0000;
  reg plenty = 1'h0;
  reg read_before = 1'h0;
  reg [6:0] scarce = 7'h00;
  reg snapshot = 1'h0;
  reg spent = 1'h0;
  reg [15:0] status_accepted = 16'h0000;
  reg [31:0] status_checksum = 32'd0;
  reg [31:0] status_clock = 32'd0;
  reg [7:0] status_dac_bits = 8'h00;
  reg [7:0] status_dac_delay = 8'h00;
  reg [47:0] status_dropped = 48'h000000000000;
  reg [47:0] status_errors = 48'h000000000000;
  reg [15:0] status_fifo_words = 16'h0000;
  reg [7:0] status_flags = 8'h00;
  reg [15:0] status_magic = 16'h0000;
  reg [7:0] status_phase_bits = 8'h00;
  reg [47:0] status_symbols = 48'h000000000000;
  reg [23:0] status_table_words = 24'h000000;
  reg [7:0] status_version = 8'h00;
  reg [15:0] status_words = 16'h0000;
  wire taken;
  always @(posedge clk)
    spent <= \$35 ;
  always @(posedge clk)
    no_words <= \$36 ;
  always @(posedge clk)
    oldest <= r_data;
  always @(posedge clk)
    r_en <= \$37 ;
  always @(posedge clk)
    \$signal  <= \$38 ;
  always @(posedge clk)
    \$signal$44  <= \$39 ;
  always @(posedge clk)
    \$signal$45  <= \$40 ;
  always @(posedge clk)
    \$like  <= \$41 ;
  always @(posedge clk)
    wanted <= \$42 ;
  always @(posedge clk)
    fsm_state <= \$43 ;
  assign \$1  = level >= most;
  assign \$2  = plenty ? most : { 9'h000, scarce };
  assign \$3  = \$signal  == 1'h1;
  assign \$4  = taken & \$3 ;
  assign \$5  = ! \$like ;
  assign \$6  = \$signal  - 1'h1;
  assign \$7  = \$signal$45 [0] ^ \bit ;
  assign \$8  = \$7  ? 32'd3988292384 : 32'd0;
  assign \$9  = { 1'h0, \$signal$45 [31:1] } ^ \$8 ;
  assign \$10  = \$like  - 1'h1;
  assign \$11  = \$like  - 1'h1;
  assign \$12  = ~ \$signal$45 [0];
  assign \$13  = ! fsm_state;
  assign \$14  = fsm_state == 1'h1;
  assign \$15  = fsm_state == 2'h2;
  assign \$16  = fsm_state == 2'h3;
  always @(posedge clk)
    level <= r_level;
  always @(posedge clk)
    plenty <= \$17 ;
  always @(posedge clk)
    scarce <= level;
  always @(posedge clk)
    available <= \$2 ;
  always @(posedge clk)
    read_before <= \$18 ;
  always @(posedge clk)
    snapshot <= \$19 ;
  always @(posedge clk)
    status_dac_delay <= \$20 ;
  always @(posedge clk)
    status_phase_bits <= \$21 ;
  always @(posedge clk)
    status_words <= \$22 ;
  always @(posedge clk)
    status_dropped <= \$23 ;
  always @(posedge clk)
    status_errors <= \$24 ;
  always @(posedge clk)
    status_symbols <= \$25 ;
  always @(posedge clk)
    status_checksum <= \$26 ;
  always @(posedge clk)
    status_accepted <= \$27 ;
  always @(posedge clk)
    status_flags <= \$28 ;
  always @(posedge clk)
    status_clock <= \$29 ;
  always @(posedge clk)
    status_fifo_words <= \$30 ;
  always @(posedge clk)
    status_table_words <= \$31 ;
  always @(posedge clk)
    status_dac_bits <= \$32 ;
  always @(posedge clk)
    status_version <= \$33 ;
  always @(posedge clk)
    status_magic <= \$34 ;
  \ppmrx_core.replies.uart  uart (
    .\bit (\bit ),
    .clk(clk),
    .rst(rst),
    .taken(taken),
    .uart_tx(uart_tx),
    .wanted(wanted)
  );
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$10 ) begin end
    \$36  = \$5 ;
    if (rst) begin
      \$36  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$10 ) begin end
    \$37  = 1'h0;
    casez (fsm_state)
      2'h0:
          /* empty */;
      2'h1:
          if (spent) begin
            (* full_case = 1 *)
            if (no_words) begin
            end else begin
              \$37  = 1'h1;
            end
          end
      2'h3:
          if (spent) begin
            (* full_case = 1 *)
            if (no_words) begin
            end else begin
              \$37  = 1'h1;
            end
          end
    endcase
    if (rst) begin
      \$37  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$10 ) begin end
    \$38  = \$signal ;
    if (taken) begin
      \$38  = \$6 [8:0];
    end
    casez (fsm_state)
      2'h0:
          \$38  = 9'h150;
      2'h1:
          if (spent) begin
            (* full_case = 1 *)
            if (no_words) begin
              \$38  = 9'h020;
            end else begin
              \$38  = 9'h010;
            end
          end
      2'h3:
          if (spent) begin
            (* full_case = 1 *)
            if (no_words) begin
              \$38  = 9'h020;
            end else begin
              \$38  = 9'h010;
            end
          end
    endcase
    if (rst) begin
      \$38  = 9'h000;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$10 ) begin end
    \$39  = \$signal$44 ;
    if (taken) begin
      \$39  = { 1'h0, \$signal$44 [15:1] };
    end
    casez (fsm_state)
      2'h0:
          /* empty */;
      2'h1:
          if (spent) begin
            (* full_case = 1 *)
            if (no_words) begin
            end else begin
              \$39  = oldest;
            end
          end
      2'h3:
          if (spent) begin
            (* full_case = 1 *)
            if (no_words) begin
            end else begin
              \$39  = oldest;
            end
          end
    endcase
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$10 ) begin end
    \$40  = \$signal$45 ;
    if (taken) begin
      \$40  = \$9 ;
    end
    (* full_case = 1 *)
    casez (fsm_state)
      2'h0:
          \$40  = 32'd4294967295;
      2'h1:
          /* empty */;
      2'h3:
          /* empty */;
      2'h2:
          if (taken) begin
            \$40  = { 1'h0, \$signal$45 [31:1] };
          end
    endcase
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$10 ) begin end
    \$41  = \$like ;
    casez (fsm_state)
      2'h0:
          \$41  = available;
      2'h1:
          if (spent) begin
            (* full_case = 1 *)
            if (no_words) begin
            end else begin
              \$41  = \$10 [15:0];
            end
          end
      2'h3:
          if (spent) begin
            (* full_case = 1 *)
            if (no_words) begin
            end else begin
              \$41  = \$11 [15:0];
            end
          end
    endcase
    if (rst) begin
      \$41  = 16'h0000;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$10 ) begin end
    \$42  = wanted;
    (* full_case = 1 *)
    casez (fsm_state)
      2'h0:
          if (snapshot) begin
            \$42  = 1'h1;
          end
      2'h1:
          /* empty */;
      2'h3:
          /* empty */;
      2'h2:
          if (spent) begin
            \$42  = 1'h0;
          end
    endcase
    if (rst) begin
      \$42  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$10 ) begin end
    \$43  = fsm_state;
    (* full_case = 1 *)
    casez (fsm_state)
      2'h0:
          if (snapshot) begin
            \$43  = 2'h1;
          end
      2'h1:
          if (spent) begin
            (* full_case = 1 *)
            if (no_words) begin
              \$43  = 2'h2;
            end else begin
              \$43  = 2'h3;
            end
          end
      2'h3:
          if (spent) begin
            (* full_case = 1 *)
            if (no_words) begin
              \$43  = 2'h2;
            end else begin
              \$43  = 2'h3;
            end
          end
      2'h2:
          if (spent) begin
            \$43  = 2'h0;
          end
    endcase
    if (rst) begin
      \$43  = 2'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$10 ) begin end
    \bit  = 1'h0;
    (* full_case = 1 *)
    casez (fsm_state)
      2'h0:
          /* empty */;
      2'h1:
          \bit  = status_magic[0];
      2'h3:
          \bit  = \$signal$44 [0];
      2'h2:
          \bit  = \$12 ;
    endcase
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$10 ) begin end
    \$17  = \$1 ;
    if (rst) begin
      \$17  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$10 ) begin end
    \$18  = read;
    if (rst) begin
      \$18  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$10 ) begin end
    \$19  = read_before;
    if (rst) begin
      \$19  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$10 ) begin end
    \$20  = status_dac_delay;
    if (snapshot) begin
      \$20  = 8'h00;
    end else if (taken) begin
      \$20  = { 1'h0, status_dac_delay[7:1] };
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$10 ) begin end
    \$21  = status_phase_bits;
    if (snapshot) begin
      \$21  = 8'h0a;
    end else if (taken) begin
      \$21  = { status_dac_delay[0], status_phase_bits[7:1] };
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$10 ) begin end
    \$22  = status_words;
    if (snapshot) begin
      \$22  = available;
    end else if (taken) begin
      \$22  = { status_phase_bits[0], status_words[15:1] };
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$10 ) begin end
    \$23  = status_dropped;
    if (snapshot) begin
      \$23  = dropped;
    end else if (taken) begin
      \$23  = { status_words[0], status_dropped[47:1] };
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$10 ) begin end
    \$24  = status_errors;
    if (snapshot) begin
      \$24  = errors;
    end else if (taken) begin
      \$24  = { status_dropped[0], status_errors[47:1] };
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$10 ) begin end
    \$25  = status_symbols;
    if (snapshot) begin
      \$25  = symbols;
    end else if (taken) begin
      \$25  = { status_errors[0], status_symbols[47:1] };
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$10 ) begin end
    \$26  = status_checksum;
    if (snapshot) begin
      \$26  = checksum;
    end else if (taken) begin
      \$26  = { status_symbols[0], status_checksum[31:1] };
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$10 ) begin end
    \$27  = status_accepted;
    if (snapshot) begin
      \$27  = accepted;
    end else if (taken) begin
      \$27  = { status_checksum[0], status_accepted[15:1] };
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$10 ) begin end
    \$28  = status_flags;
    if (snapshot) begin
      \$28  = { 3'h0, expired, sync_too_early, waiting, checking, running };
    end else if (taken) begin
      \$28  = { status_accepted[0], status_flags[7:1] };
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$10 ) begin end
    \$29  = status_clock;
    if (snapshot) begin
      \$29  = 32'd8000000;
    end else if (taken) begin
      \$29  = { status_flags[0], status_clock[31:1] };
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$10 ) begin end
    \$30  = status_fifo_words;
    if (snapshot) begin
      \$30  = 16'h0040;
    end else if (taken) begin
      \$30  = { status_clock[0], status_fifo_words[15:1] };
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$10 ) begin end
    \$31  = status_table_words;
    if (snapshot) begin
      \$31  = 24'h000020;
    end else if (taken) begin
      \$31  = { status_fifo_words[0], status_table_words[23:1] };
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$10 ) begin end
    \$32  = status_dac_bits;
    if (snapshot) begin
      \$32  = 8'h08;
    end else if (taken) begin
      \$32  = { status_table_words[0], status_dac_bits[7:1] };
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$10 ) begin end
    \$33  = status_version;
    if (snapshot) begin
      \$33  = 8'h03;
    end else if (taken) begin
      \$33  = { status_dac_bits[0], status_version[7:1] };
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$10 ) begin end
    \$34  = status_magic;
    if (snapshot) begin
      \$34  = 16'h5850;
    end else if (taken) begin
      \$34  = { status_version[0], status_magic[15:1] };
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$10 ) begin end
    \$35  = \$4 ;
    if (rst) begin
      \$35  = 1'h0;
    end
  end
endmodule

(* generator = "Amaranth" *)
module \ppmrx_core.replies.uart (rst, wanted, \bit , taken, uart_tx, clk);
  reg \$auto$verilog_backend.cc:2542:dump_module$11  = 0;
  input rst;
  wire rst;
  input wanted;
  wire wanted;
  input \bit ;
  wire \bit ;
  output taken;
  reg taken = 1'h0;
  output uart_tx;
  reg uart_tx = 1'h1;
  input clk;
  wire clk;
  wire [3:0] \$1 ;
  reg [3:0] \$10 ;
  wire \$2 ;
  wire \$3 ;
  wire \$4 ;
  wire \$5 ;
  wire [4:0] \$6 ;
  reg \$7 ;
  reg [2:0] \$8 ;
  reg \$9 ;
  reg [2:0] \$signal  = 3'h0;
  reg [3:0] position = 4'h0;
  assign \$1  = \$signal  - 1'h1;
  assign \$2  = ! \$signal ;
  assign \$3  = ! position;
  assign \$4  = position == 4'h9;
  assign \$5  = ~ wanted;
  assign \$6  = position + 1'h1;
  always @(posedge clk)
    taken <= \$7 ;
  always @(posedge clk)
    \$signal  <= \$8 ;
  always @(posedge clk)
    uart_tx <= \$9 ;
  always @(posedge clk)
    position <= \$10 ;
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$11 ) begin end
    \$7  = 1'h0;
    if (\$2 ) begin
      (* full_case = 1 *)
      if (\$3 ) begin
      end else if (\$4 ) begin
      end else begin
        \$7  = 1'h1;
      end
    end
    if (rst) begin
      \$7  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$11 ) begin end
    \$8  = \$1 [2:0];
    if (\$2 ) begin
      \$8  = 3'h7;
    end
    if (rst) begin
      \$8  = 3'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$11 ) begin end
    \$9  = uart_tx;
    if (\$2 ) begin
      (* full_case = 1 *)
      if (\$3 ) begin
        \$9  = \$5 ;
      end else if (\$4 ) begin
        \$9  = 1'h1;
      end else begin
        \$9  = \bit ;
      end
    end
    if (rst) begin
      \$9  = 1'h1;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$11 ) begin end
    \$10  = position;
    if (\$2 ) begin
      (* full_case = 1 *)
      if (\$3 ) begin
        \$10  = { 3'h0, wanted };
      end else if (\$4 ) begin
        \$10  = 4'h0;
      end else begin
        \$10  = \$6 [3:0];
      end
    end
    if (rst) begin
      \$10  = 4'h0;
    end
  end
endmodule

(* generator = "Amaranth" *)
module \ppmrx_core.sequencer (clk, rst, accepting, order, slices, window, blanking, guard, external_sync, seed, lead, transmit, admitted, waiting, starting, sync_too_early, running, beat, start, sending, enough
, stop, given, symbol_sync);
  reg \$auto$verilog_backend.cc:2542:dump_module$12  = 0;
  input clk;
  wire clk;
  input rst;
  wire rst;
  input accepting;
  wire accepting;
  input [12:0] order;
  wire [12:0] order;
  input [5:0] slices;
  wire [5:0] slices;
  input [23:0] window;
  wire [23:0] window;
  input [23:0] blanking;
  wire [23:0] blanking;
  input [23:0] guard;
  wire [23:0] guard;
  input external_sync;
  wire external_sync;
  input [47:0] seed;
  wire [47:0] seed;
  input [9:0] lead;
  wire [9:0] lead;
  output transmit;
  reg transmit = 1'h0;
  output admitted;
  reg admitted = 1'h0;
  output waiting;
  reg waiting = 1'h0;
  output starting;
  reg starting = 1'h0;
  output sync_too_early;
  reg sync_too_early = 1'h0;
  output running;
  reg running = 1'h0;
  output [28:0] beat;
  wire [28:0] beat;
  input start;
  wire start;
  input sending;
  wire sending;
  input enough;
  wire enough;
  input stop;
  wire stop;
  input [11:0] given;
  wire [11:0] given;
  input symbol_sync;
  wire symbol_sync;
  wire [10:0] \$1 ;
  wire \$10 ;
  wire \$100 ;
  reg [10:0] \$101 ;
  reg \$102 ;
  reg \$103 ;
  reg \$104 ;
  reg \$105 ;
  reg [25:0] \$106 ;
  reg [5:0] \$107 ;
  reg [25:0] \$108 ;
  reg \$109 ;
  wire \$11 ;
  reg \$110 ;
  reg \$111 ;
  reg \$112 ;
  reg \$113 ;
  reg \$114 ;
  reg [23:0] \$115 ;
  reg \$116 ;
  reg \$117 ;
  reg \$118 ;
  reg \$119 ;
  wire \$12 ;
  reg \$120 ;
  reg \$121 ;
  reg \$122 ;
  reg \$123 ;
  reg \$124 ;
  reg \$125 ;
  reg \$126 ;
  reg \$127 ;
  reg \$128 ;
  reg \$129 ;
  wire \$13 ;
  wire [6:0] \$14 ;
  wire \$15 ;
  wire \$16 ;
  wire \$17 ;
  wire \$18 ;
  wire \$19 ;
  wire \$2 ;
  wire \$20 ;
  wire \$21 ;
  wire \$22 ;
  wire \$23 ;
  wire \$24 ;
  wire \$25 ;
  wire \$26 ;
  wire [24:0] \$27 ;
  wire \$28 ;
  wire \$29 ;
  wire [11:0] \$3 ;
  wire \$30 ;
  wire [23:0] \$31 ;
  wire [23:0] \$32 ;
  wire \$33 ;
  wire \$34 ;
  wire \$35 ;
  wire \$36 ;
  wire \$37 ;
  wire \$38 ;
  wire \$39 ;
  wire [11:0] \$4 ;
  wire \$40 ;
  wire \$41 ;
  wire \$42 ;
  wire \$43 ;
  wire \$44 ;
  wire \$45 ;
  wire \$46 ;
  wire \$47 ;
  wire \$48 ;
  wire \$49 ;
  wire \$5 ;
  wire \$50 ;
  wire \$51 ;
  wire \$52 ;
  wire \$53 ;
  wire \$54 ;
  wire \$55 ;
  wire \$56 ;
  wire \$57 ;
  wire \$58 ;
  wire \$59 ;
  wire \$6 ;
  wire \$60 ;
  wire \$61 ;
  wire \$62 ;
  wire \$63 ;
  wire \$64 ;
  wire \$65 ;
  wire \$66 ;
  wire \$67 ;
  wire \$68 ;
  wire \$69 ;
  wire \$7 ;
  wire \$70 ;
  wire \$71 ;
  wire \$72 ;
  wire \$73 ;
  wire \$74 ;
  wire \$75 ;
  wire \$76 ;
  wire \$77 ;
  wire \$78 ;
  wire \$79 ;
  wire [12:0] \$8 ;
  wire \$80 ;
  wire \$81 ;
  wire \$82 ;
  wire \$83 ;
  wire \$84 ;
  wire \$85 ;
  wire \$86 ;
  wire \$87 ;
  wire \$88 ;
  wire \$89 ;
  wire \$9 ;
  wire \$90 ;
  wire \$91 ;
  wire \$92 ;
  wire \$93 ;
  wire \$94 ;
  wire \$95 ;
  wire \$96 ;
  wire \$97 ;
  wire \$98 ;
  wire \$99 ;
  reg \$signal  = 1'h0;
  reg \$signal$16  = 1'h0;
  reg \$signal$17  = 1'h0;
  reg \$signal$21  = 1'h0;
  wire \$signal$24 ;
  reg \$signal$34  = 1'h0;
  reg [25:0] \$signal$9  = 26'h0000000;
  wire \$signal$9.captured ;
  wire \$signal$9.final ;
  wire [11:0] \$signal$9.sent ;
  wire [11:0] \$signal$9.slot ;
  reg armed = 1'h0;
  wire [25:0] \beat.closed ;
  wire \beat.closed.captured ;
  wire \beat.closed.final ;
  wire [11:0] \beat.closed.sent ;
  wire [11:0] \beat.closed.slot ;
  wire \beat.closing ;
  wire \beat.gate ;
  wire \beat.symbol_start ;
  reg began = 1'h0;
  reg [25:0] closed = 26'h0000000;
  wire \closed.captured ;
  wire \closed.final ;
  wire [11:0] \closed.sent ;
  wire [11:0] \closed.slot ;
  reg \final  = 1'h0;
  reg guard_next = 1'h0;
  reg has_guard = 1'h0;
  wire is_first;
  reg last_slice = 1'h0;
  reg [10:0] left = 11'h000;
  reg [11:0] next_slot = 12'h000;
  reg [10:0] pause = 11'h000;
  reg paused = 1'h0;
  reg pulse_next = 1'h0;
  wire reseed;
  reg short_guard = 1'h0;
  reg short_window = 1'h0;
  reg [5:0] slices_begun = 6'h01;
  wire [11:0] symbol;
  reg symbol_next = 1'h0;
  wire symbol_sync_level;
  reg symbol_sync_level_before = 1'h0;
  reg [23:0] timer = 24'h000000;
  reg unprompted = 1'h0;
  assign \$1  = lead + 6'h20;
  assign \$2  = starting | \$signal ;
  assign \$3  = left - 1'h1;
  assign \$4  = \$2  ? \$3  : { 1'h0, pause };
  assign \$5  = starting | \$signal ;
  assign \$6  = left == 2'h2;
  assign \$7  = \$5  & \$6 ;
  assign \$8  = \$signal$9 [11:0] + 1'h1;
  assign \$9  = next_slot == \$signal$9 [24:13];
  assign \$10  = slices_begun == slices;
  assign \$11  = next_slot == order[11:0];
  assign \$12  = last_slice & \$11 ;
  assign \$13  = \$signal$16  & \$signal$17 ;
  assign \$14  = slices_begun + 1'h1;
  assign \$15  = ~ \final ;
  assign \$16  = pulse_next & \$15 ;
  assign \$17  = waiting | \$signal$21 ;
  assign \$18  = \$signal$16  & \$signal$17 ;
  assign \$19  = \$18  & \final ;
  assign \$20  = \$17  | \$19 ;
  assign \$21  = | guard;
  assign \$22  = \final  & has_guard;
  assign \$23  = ~ has_guard;
  assign \$24  = \final  & \$23 ;
  assign \$25  = window == 1'h1;
  assign \$26  = guard == 1'h1;
  assign \$27  = timer - 1'h1;
  assign \$28  = timer == 2'h2;
  assign \$29  = \$signal$17  | waiting;
  assign \$30  = \$signal$16  & guard_next;
  assign \$31  = \$30  ? guard : blanking;
  assign \$32  = \$signal$34  ? window : \$31 ;
  assign \$33  = \$signal$34  & short_window;
  assign \$34  = \$signal$16  & guard_next;
  assign \$35  = \$34  & short_guard;
  assign \$36  = \$33  | \$35 ;
  assign \$37  = ~ symbol_sync_level;
  assign \$38  = ~ enough;
  assign \$39  = \$37  & \$38 ;
  assign \$40  = ~ external_sync;
  assign \$41  = ~ enough;
  assign \$42  = \$40  & \$41 ;
  assign \$43  = \$signal$24  & accepting;
  assign \$44  = starting & paused;
  assign \$45  = \$signal$21  & \$signal$17 ;
  assign \$46  = waiting | \$45 ;
  assign \$47  = \$signal$16  & \$signal$17 ;
  assign \$48  = \$47  & symbol_next;
  assign \$49  = \$46  | \$48 ;
  assign \$50  = ~ \$signal$24 ;
  assign \$51  = \$49  & \$50 ;
  assign \$52  = ~ enough;
  assign \$53  = \$51  & \$52 ;
  assign \$54  = \$44  | \$53 ;
  assign \$55  = \$signal$16  & \$signal$17 ;
  assign \$56  = ~ \final ;
  assign \$57  = \$55  & \$56 ;
  assign \$58  = \$signal$24  | \$57 ;
  assign \$59  = ~ \$signal$17 ;
  assign \$60  = \$signal$34  & \$59 ;
  assign \$61  = \$58  | \$60 ;
  assign \$62  = \$signal$17  ? \$signal$34  : \$signal$16 ;
  assign \$63  = \$signal$16  & guard_next;
  assign \$64  = \$signal$17  ? \$63  : \$signal$21 ;
  assign \$65  = \$signal$21  & \$signal$17 ;
  assign \$66  = waiting | \$65 ;
  assign \$67  = \$signal$16  & \$signal$17 ;
  assign \$68  = \$67  & symbol_next;
  assign \$69  = \$66  | \$68 ;
  assign \$70  = \$69  & enough;
  assign \$71  = \$signal  | \$70 ;
  assign \$72  = ~ paused;
  assign \$73  = starting & \$72 ;
  assign \$74  = ~ symbol_sync_level_before;
  assign \$75  = symbol_sync_level & \$74 ;
  assign \$76  = \$75  & external_sync;
  assign \$77  = \$signal$34  | \$signal$16 ;
  assign \$78  = \$77  | \$signal$21 ;
  assign \$79  = \$signal$21  & \$signal$17 ;
  assign \$80  = waiting | \$79 ;
  assign \$81  = \$signal$16  & \$signal$17 ;
  assign \$82  = \$81  & symbol_next;
  assign \$83  = \$80  | \$82 ;
  assign \$84  = ~ \$83 ;
  assign \$85  = \$78  & \$84 ;
  assign \$86  = \$76  & \$85 ;
  assign \$87  = ~ running;
  assign \$88  = start & \$87 ;
  assign \$89  = \$signal  & paused;
  assign \$90  = stop | \$89 ;
  assign reseed = ~ running;
  assign \$91  = \$signal$21  & \$signal$17 ;
  assign \$92  = waiting | \$91 ;
  assign \$93  = \$signal$16  & \$signal$17 ;
  assign \$94  = \$93  & symbol_next;
  assign \$95  = \$92  | \$94 ;
  assign \$96  = symbol_sync_level & armed;
  assign \$97  = \$96  | unprompted;
  assign \$signal$24  = \$95  & \$97 ;
  assign \$98  = \$signal$16  & \$signal$17 ;
  assign \$99  = starting & paused;
  assign \$100  = \$98  | \$99 ;
  always @(posedge clk)
    pause <= \$1 ;
  always @(posedge clk)
    left <= \$101 ;
  always @(posedge clk)
    paused <= \$102 ;
  always @(posedge clk)
    next_slot <= \$8 [11:0];
  always @(posedge clk)
    pulse_next <= \$103 ;
  always @(posedge clk)
    last_slice <= \$104 ;
  always @(posedge clk)
    \final  <= \$105 ;
  always @(posedge clk)
    closed <= \$106 ;
  always @(posedge clk)
    slices_begun <= \$107 ;
  always @(posedge clk)
    \$signal$9  <= \$108 ;
  always @(posedge clk)
    transmit <= \$109 ;
  always @(posedge clk)
    has_guard <= \$110 ;
  always @(posedge clk)
    guard_next <= \$111 ;
  always @(posedge clk)
    symbol_next <= \$112 ;
  always @(posedge clk)
    short_window <= \$113 ;
  always @(posedge clk)
    short_guard <= \$114 ;
  always @(posedge clk)
    timer <= \$115 ;
  always @(posedge clk)
    \$signal$17  <= \$116 ;
  always @(posedge clk)
    armed <= \$117 ;
  always @(posedge clk)
    unprompted <= \$118 ;
  always @(posedge clk)
    began <= \$119 ;
  always @(posedge clk)
    admitted <= \$120 ;
  always @(posedge clk)
    waiting <= \$121 ;
  always @(posedge clk)
    \$signal$34  <= \$122 ;
  always @(posedge clk)
    \$signal$16  <= \$123 ;
  always @(posedge clk)
    \$signal$21  <= \$124 ;
  always @(posedge clk)
    \$signal  <= \$125 ;
  always @(posedge clk)
    starting <= \$126 ;
  always @(posedge clk)
    symbol_sync_level_before <= \$127 ;
  always @(posedge clk)
    sync_too_early <= \$128 ;
  always @(posedge clk)
    running <= \$129 ;
  \ppmrx_core.sequencer.source  source (
    .clk(clk),
    .given(given),
    .is_first(is_first),
    .order(order),
    .reseed(reseed),
    .rst(rst),
    .seed(seed),
    .sending(sending),
    .symbol(symbol)
  );
  \ppmrx_core.sequencer.symbol_sync_synchroniser  symbol_sync_synchroniser (
    .clk(clk),
    .rst(rst),
    .stage1(symbol_sync_level),
    .symbol_sync(symbol_sync)
  );
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$12 ) begin end
    \$101  = \$4 [10:0];
    if (rst) begin
      \$101  = 11'h000;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$12 ) begin end
    \$102  = \$7 ;
    if (rst) begin
      \$102  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$12 ) begin end
    \$103  = \$9 ;
    if (rst) begin
      \$103  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$12 ) begin end
    \$104  = \$10 ;
    if (rst) begin
      \$104  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$12 ) begin end
    \$105  = \$12 ;
    if (rst) begin
      \$105  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$12 ) begin end
    \$106  = closed;
    if (\$13 ) begin
      { \$106 [25:13], \$106 [11:0] } = { \$signal$9 [25:13], \$signal$9 [11:0] };
      \$106 [12] = \final ;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$12 ) begin end
    \$107  = slices_begun;
    if (\$13 ) begin
      \$107  = \$14 [5:0];
      if (last_slice) begin
        \$107  = 6'h01;
      end
    end
    if (\$20 ) begin
      \$107  = 6'h01;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$12 ) begin end
    { \$108 [25:13], \$108 [11:0] } = { \$signal$9 [25:13], \$signal$9 [11:0] };
    if (\$13 ) begin
      if (last_slice) begin
        \$108 [11:0] = next_slot;
      end
    end
    if (\$20 ) begin
      \$108 [11:0] = 12'h000;
      \$108 [24:13] = symbol;
      \$108 [25] = accepting;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$12 ) begin end
    \$109  = transmit;
    if (\$13 ) begin
      if (last_slice) begin
        \$109  = \$16 ;
      end
    end
    if (\$signal$24 ) begin
      \$109  = is_first;
    end
    if (\$90 ) begin
      \$109  = 1'h0;
    end
    if (rst) begin
      \$109  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$12 ) begin end
    \$110  = \$21 ;
    if (rst) begin
      \$110  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$12 ) begin end
    \$111  = \$22 ;
    if (rst) begin
      \$111  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$12 ) begin end
    \$112  = \$24 ;
    if (rst) begin
      \$112  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$12 ) begin end
    \$113  = \$25 ;
    if (rst) begin
      \$113  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$12 ) begin end
    \$114  = \$26 ;
    if (rst) begin
      \$114  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$12 ) begin end
    \$115  = \$27 [23:0];
    if (\$29 ) begin
      \$115  = \$32 ;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$12 ) begin end
    \$116  = \$28 ;
    if (\$29 ) begin
      \$116  = \$36 ;
    end
    if (rst) begin
      \$116  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$12 ) begin end
    \$117  = \$39 ;
    if (rst) begin
      \$117  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$12 ) begin end
    \$118  = \$42 ;
    if (rst) begin
      \$118  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$12 ) begin end
    \$119  = \$signal$24 ;
    if (\$90 ) begin
      \$119  = 1'h0;
    end
    if (rst) begin
      \$119  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$12 ) begin end
    \$120  = \$43 ;
    if (rst) begin
      \$120  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$12 ) begin end
    \$121  = \$54 ;
    if (\$90 ) begin
      \$121  = 1'h0;
    end
    if (rst) begin
      \$121  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$12 ) begin end
    \$122  = \$61 ;
    if (\$90 ) begin
      \$122  = 1'h0;
    end
    if (rst) begin
      \$122  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$12 ) begin end
    \$123  = \$62 ;
    if (\$90 ) begin
      \$123  = 1'h0;
    end
    if (rst) begin
      \$123  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$12 ) begin end
    \$124  = \$64 ;
    if (\$90 ) begin
      \$124  = 1'h0;
    end
    if (rst) begin
      \$124  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$12 ) begin end
    \$125  = \$71 ;
    if (\$90 ) begin
      \$125  = 1'h0;
    end
    if (rst) begin
      \$125  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$12 ) begin end
    \$126  = \$73 ;
    if (\$88 ) begin
      \$126  = 1'h1;
    end
    if (\$90 ) begin
      \$126  = 1'h0;
    end
    if (rst) begin
      \$126  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$12 ) begin end
    \$127  = symbol_sync_level;
    if (rst) begin
      \$127  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$12 ) begin end
    \$128  = sync_too_early;
    if (\$86 ) begin
      \$128  = 1'h1;
    end
    if (\$88 ) begin
      \$128  = 1'h0;
    end
    if (rst) begin
      \$128  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$12 ) begin end
    \$129  = running;
    if (\$88 ) begin
      \$129  = 1'h1;
    end
    if (\$90 ) begin
      \$129  = 1'h0;
    end
    if (rst) begin
      \$129  = 1'h0;
    end
  end
  assign \$signal$9.slot  = \$signal$9 [11:0];
  assign \$signal$9.final  = \$signal$9 [12];
  assign \$signal$9.sent  = \$signal$9 [24:13];
  assign \$signal$9.captured  = \$signal$9 [25];
  assign \closed.slot  = closed[11:0];
  assign \closed.final  = closed[12];
  assign \closed.sent  = closed[24:13];
  assign \closed.captured  = closed[25];
  assign \beat.gate  = beat[0];
  assign \beat.symbol_start  = beat[1];
  assign \beat.closing  = beat[2];
  assign \beat.closed  = beat[28:3];
  assign \beat.closed.slot  = beat[14:3];
  assign \beat.closed.final  = beat[15];
  assign \beat.closed.sent  = beat[27:16];
  assign \beat.closed.captured  = beat[28];
  assign beat[2] = \$100 ;
  assign beat[1] = began;
  assign beat[0] = \$signal$16 ;
  assign beat[28:3] = closed;
  always @*
    \$108 [12] = \$signal$9 [12];
endmodule

(* generator = "Amaranth" *)
module \ppmrx_core.sequencer.source (rst, reseed, order, seed, symbol, is_first, sending, given, clk);
  reg \$auto$verilog_backend.cc:2542:dump_module$13  = 0;
  input rst;
  wire rst;
  input reseed;
  wire reseed;
  input [12:0] order;
  wire [12:0] order;
  input [47:0] seed;
  wire [47:0] seed;
  output [11:0] symbol;
  reg [11:0] symbol = 12'h000;
  output is_first;
  reg is_first = 1'h1;
  input sending;
  wire sending;
  input [11:0] given;
  wire [11:0] given;
  input clk;
  wire clk;
  wire [63:0] \$1 ;
  wire \$10 ;
  wire \$11 ;
  wire \$12 ;
  wire \$13 ;
  wire \$14 ;
  wire \$15 ;
  wire \$16 ;
  wire \$17 ;
  wire \$18 ;
  wire \$19 ;
  wire [63:0] \$2 ;
  wire \$20 ;
  wire [11:0] \$21 ;
  wire [11:0] \$22 ;
  wire \$23 ;
  wire \$24 ;
  wire \$25 ;
  reg [63:0] \$26 ;
  reg \$27 ;
  reg [11:0] \$28 ;
  reg \$29 ;
  wire [63:0] \$3 ;
  wire [63:0] \$4 ;
  wire [63:0] \$5 ;
  wire [63:0] \$6 ;
  wire [63:0] \$7 ;
  wire [13:0] \$8 ;
  wire \$9 ;
  reg [11:0] draw = 12'h000;
  reg fits = 1'h0;
  reg [11:0] highest = 12'h000;
  reg [11:0] mask = 12'h000;
  reg [63:0] state = 64'h0000000000000000;
  reg [11:0] tested = 12'h000;
  assign \$1  = state ^ { state[50:0], 13'h0000 };
  assign \$2  = state ^ { state[50:0], 13'h0000 };
  assign \$3  = \$1  ^ { 7'h00, \$2 [63:7] };
  assign \$4  = state ^ { state[50:0], 13'h0000 };
  assign \$5  = state ^ { state[50:0], 13'h0000 };
  assign \$6  = \$4  ^ { 7'h00, \$5 [63:7] };
  assign \$7  = \$3  ^ { \$6 [46:0], 17'h00000 };
  assign \$8  = order - 1'h1;
  assign \$9  = | highest;
  assign \$10  = | highest[11:1];
  assign \$11  = | highest[11:2];
  assign \$12  = | highest[11:3];
  assign \$13  = | highest[11:4];
  assign \$14  = | highest[11:5];
  assign \$15  = | highest[11:6];
  assign \$16  = | highest[11:7];
  assign \$17  = | highest[11:8];
  assign \$18  = | highest[11:9];
  assign \$19  = | highest[11:10];
  assign \$21  = state[63:52] & mask;
  assign \$22  = sending ? given : draw;
  assign \$23  = draw < order;
  assign \$24  = fits | sending;
  assign \$25  = ! tested;
  always @(posedge clk)
    state <= \$26 ;
  always @(posedge clk)
    highest <= \$8 [11:0];
  always @(posedge clk)
    mask <= { \$20 , \$19 , \$18 , \$17 , \$16 , \$15 , \$14 , \$13 , \$12 , \$11 , \$10 , \$9  };
  always @(posedge clk)
    draw <= \$21 ;
  always @(posedge clk)
    tested <= \$22 ;
  always @(posedge clk)
    fits <= \$27 ;
  always @(posedge clk)
    symbol <= \$28 ;
  always @(posedge clk)
    is_first <= \$29 ;
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$13 ) begin end
    \$26  = \$7 ;
    if (reseed) begin
      \$26  = { 16'h9e37, seed };
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$13 ) begin end
    \$27  = \$23 ;
    if (rst) begin
      \$27  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$13 ) begin end
    \$28  = symbol;
    if (\$24 ) begin
      \$28  = tested;
    end
    if (rst) begin
      \$28  = 12'h000;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$13 ) begin end
    \$29  = is_first;
    if (\$24 ) begin
      \$29  = \$25 ;
    end
    if (rst) begin
      \$29  = 1'h1;
    end
  end
  assign \$20  = highest[11];
endmodule

(* generator = "Amaranth" *)
module \ppmrx_core.sequencer.symbol_sync_synchroniser (clk, rst, stage1, symbol_sync);
  input clk;
  wire clk;
  input rst;
  wire rst;
  output stage1;
  reg stage1 = 1'h0;
  input symbol_sync;
  wire symbol_sync;
  reg stage0 = 1'h0;
  (* init = 1'h0 *)
  wire symbol_sync_level;
  always @(posedge clk)
    stage0 <= symbol_sync;
  always @(posedge clk)
    stage1 <= stage0;
  assign symbol_sync_level = stage1;
endmodule

(* generator = "Amaranth" *)
module \ppmrx_core.store (rst, checksum, data, burst_shifting, burst_bit, value, stop, rewind, append, \checksum$17 , scan_address, checking, scanned, read__addr, clk);
  reg \$auto$verilog_backend.cc:2542:dump_module$14  = 0;
  input rst;
  wire rst;
  output [31:0] checksum;
  wire [31:0] checksum;
  output [13:0] data;
  wire [13:0] data;
  input burst_shifting;
  wire burst_shifting;
  input burst_bit;
  wire burst_bit;
  input [47:0] value;
  wire [47:0] value;
  input stop;
  wire stop;
  input rewind;
  wire rewind;
  input append;
  wire append;
  input \checksum$17 ;
  wire \checksum$17 ;
  output [4:0] scan_address;
  reg [4:0] scan_address = 5'h00;
  output checking;
  reg checking = 1'h0;
  input [13:0] scanned;
  wire [13:0] scanned;
  input [4:0] read__addr;
  wire [4:0] read__addr;
  input clk;
  wire clk;
  wire [5:0] \$1 ;
  wire \$10 ;
  wire \$11 ;
  wire \$12 ;
  wire [6:0] \$13 ;
  wire [5:0] \$14 ;
  wire \$15 ;
  wire \$16 ;
  wire \$17 ;
  wire \$18 ;
  reg [4:0] \$19 ;
  wire \$2 ;
  reg \$20 ;
  reg [31:0] \$21 ;
  reg [13:0] \$22 ;
  reg [5:0] \$23 ;
  reg \$24 ;
  reg [5:0] \$25 ;
  reg [4:0] \$26 ;
  reg \$27 ;
  wire \$3 ;
  wire \$4 ;
  wire \$5 ;
  wire \$6 ;
  wire [31:0] \$7 ;
  wire [31:0] \$8 ;
  wire [6:0] \$9 ;
  reg [31:0] \$signal  = 32'd0;
  reg [5:0] \$signal$22  = 6'h00;
  reg [4:0] \$signature__addr  = 5'h00;
  wire [13:0] \$signature__data ;
  wire \$signature__en ;
  (* init = 5'h00 *)
  wire [4:0] address;
  wire [4:0] \address$7 ;
  reg finished = 1'h0;
  reg [5:0] left = 6'h00;
  wire [13:0] read__data;
  reg shifting = 1'h0;
  reg [13:0] word = 14'h0000;
  (* no_rw_check = 1 *)
  reg [13:0] words [31:0];
  initial $readmemh("ppmrx_table.mem", words, 0, 31);
  always @(posedge clk) begin
    if (append)
      words[\$signature__addr ] <= value[13:0];
  end
  reg [13:0] _0_;
  always @(posedge clk) begin
    _0_ <= words[read__addr];
  end
  assign data = _0_;
  assign checksum = ~ \$signal ;
  assign \$1  = \$signature__addr  + 1'h1;
  assign \$2  = ! left;
  assign \$3  = \checksum$17  | rewind;
  assign \$4  = shifting | burst_shifting;
  assign \$5  = shifting ? word[0] : burst_bit;
  assign \$6  = \$signal [0] ^ \$5 ;
  assign \$7  = \$6  ? 32'd3988292384 : 32'd0;
  assign \$8  = { 1'h0, \$signal [31:1] } ^ \$7 ;
  assign \$9  = \$signal$22  - 1'h1;
  assign \$10  = \$signal$22  != 1'h1;
  assign \$11  = ~ finished;
  assign \$12  = checking & \$11 ;
  assign \$13  = left - 1'h1;
  assign \$14  = scan_address + 1'h1;
  assign \$15  = ~ shifting;
  assign \$16  = finished & \$15 ;
  assign \$17  = stop | \$16 ;
  assign \$18  = ! value[5:0];
  always @(posedge clk)
    \$signature__addr  <= \$19 ;
  always @(posedge clk)
    finished <= \$20 ;
  always @(posedge clk)
    \$signal  <= \$21 ;
  always @(posedge clk)
    word <= \$22 ;
  always @(posedge clk)
    \$signal$22  <= \$23 ;
  always @(posedge clk)
    shifting <= \$24 ;
  always @(posedge clk)
    left <= \$25 ;
  always @(posedge clk)
    scan_address <= \$26 ;
  always @(posedge clk)
    checking <= \$27 ;
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$14 ) begin end
    \$19  = \$signature__addr ;
    if (rewind) begin
      \$19  = 5'h00;
    end else if (append) begin
      \$19  = \$1 [4:0];
    end
    if (rst) begin
      \$19  = 5'h00;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$14 ) begin end
    \$20  = \$2 ;
    if (\checksum$17 ) begin
      \$20  = \$18 ;
    end
    if (rst) begin
      \$20  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$14 ) begin end
    \$21  = \$signal ;
    if (\$3 ) begin
      \$21  = 32'd4294967295;
    end else if (\$4 ) begin
      \$21  = \$8 ;
    end
    if (rst) begin
      \$21  = 32'd0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$14 ) begin end
    (* full_case = 1 *)
    if (shifting) begin
      \$22  = { 1'h0, word[13:1] };
    end else begin
      \$22  = scanned;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$14 ) begin end
    (* full_case = 1 *)
    if (shifting) begin
      \$23  = \$9 [5:0];
    end else begin
      \$23  = 6'h30;
    end
    if (rst) begin
      \$23  = 6'h00;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$14 ) begin end
    \$24  = shifting;
    (* full_case = 1 *)
    if (shifting) begin
      \$24  = \$10 ;
    end else begin
      if (\$12 ) begin
        \$24  = 1'h1;
      end
    end
    if (\checksum$17 ) begin
    end else if (\$17 ) begin
      \$24  = 1'h0;
    end
    if (rst) begin
      \$24  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$14 ) begin end
    \$25  = left;
    (* full_case = 1 *)
    if (shifting) begin
    end else begin
      if (\$12 ) begin
        \$25  = \$13 [5:0];
      end
    end
    if (\checksum$17 ) begin
      \$25  = value[5:0];
    end
    if (rst) begin
      \$25  = 6'h00;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$14 ) begin end
    \$26  = scan_address;
    (* full_case = 1 *)
    if (shifting) begin
    end else begin
      if (\$12 ) begin
        \$26  = \$14 [4:0];
      end
    end
    if (\checksum$17 ) begin
    end else if (\$17 ) begin
      \$26  = 5'h00;
    end
    if (rst) begin
      \$26  = 5'h00;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$14 ) begin end
    \$27  = checking;
    if (\checksum$17 ) begin
      \$27  = 1'h1;
    end else if (\$17 ) begin
      \$27  = 1'h0;
    end
    if (rst) begin
      \$27  = 1'h0;
    end
  end
  assign address = \$signature__addr ;
  assign \$signature__data  = value[13:0];
  assign \$signature__en  = append;
  assign \address$7  = read__addr;
  assign read__data = data;
endmodule

(* generator = "Amaranth" *)
module \ppmrx_core.supervisor (clk, rst, busy, \running$40 , value, \stop$43 , probe, hold, send, starts, watchdog, phase_park, \uncaptured$19 , heard, admitted, starting, running, beat, start, expired, sending
, capturing, enough, phase_strobe, locked, phase_dac, offset, stop, enable);
  reg \$auto$verilog_backend.cc:2542:dump_module$15  = 0;
  input clk;
  wire clk;
  input rst;
  wire rst;
  input busy;
  wire busy;
  input \running$40 ;
  wire \running$40 ;
  input [47:0] value;
  wire [47:0] value;
  input \stop$43 ;
  wire \stop$43 ;
  input probe;
  wire probe;
  input hold;
  wire hold;
  input send;
  wire send;
  input starts;
  wire starts;
  input [47:0] watchdog;
  wire [47:0] watchdog;
  input [9:0] phase_park;
  wire [9:0] phase_park;
  input [31:0] \uncaptured$19 ;
  wire [31:0] \uncaptured$19 ;
  input heard;
  wire heard;
  input admitted;
  wire admitted;
  input starting;
  wire starting;
  input running;
  wire running;
  input [28:0] beat;
  wire [28:0] beat;
  output start;
  reg start = 1'h0;
  output expired;
  reg expired = 1'h0;
  output sending;
  reg sending = 1'h0;
  output capturing;
  reg capturing = 1'h0;
  output enough;
  reg enough = 1'h0;
  output phase_strobe;
  reg phase_strobe = 1'h0;
  output locked;
  reg locked = 1'h0;
  output [9:0] phase_dac;
  reg [9:0] phase_dac = 10'h2aa;
  output [7:0] offset;
  reg [7:0] offset = 8'h00;
  output stop;
  reg stop = 1'h0;
  input enable;
  wire enable;
  wire \$1 ;
  wire \$10 ;
  wire \$11 ;
  wire \$12 ;
  wire \$13 ;
  wire \$14 ;
  wire \$15 ;
  wire \$16 ;
  wire [48:0] \$17 ;
  wire \$18 ;
  wire \$19 ;
  wire \$2 ;
  wire [32:0] \$20 ;
  wire \$21 ;
  wire \$22 ;
  wire \$23 ;
  wire \$24 ;
  wire \$25 ;
  wire \$26 ;
  wire \$27 ;
  wire \$28 ;
  wire [48:0] \$29 ;
  wire \$3 ;
  wire \$30 ;
  wire \$31 ;
  wire [47:0] \$32 ;
  wire [9:0] \$33 ;
  wire \$34 ;
  wire \$35 ;
  wire [9:0] \$36 ;
  wire \$37 ;
  wire \$38 ;
  wire \$39 ;
  wire \$4 ;
  wire \$40 ;
  wire \$41 ;
  wire \$42 ;
  wire \$43 ;
  wire \$44 ;
  wire \$45 ;
  wire \$46 ;
  reg \$47 ;
  reg \$48 ;
  reg \$49 ;
  wire \$5 ;
  reg \$50 ;
  reg \$51 ;
  reg [47:0] \$52 ;
  reg \$53 ;
  reg [31:0] \$54 ;
  reg \$55 ;
  reg \$56 ;
  reg \$57 ;
  reg \$58 ;
  reg \$59 ;
  wire \$6 ;
  reg [47:0] \$60 ;
  reg \$61 ;
  reg \$62 ;
  reg \$63 ;
  reg [9:0] \$64 ;
  reg [7:0] \$65 ;
  reg \$66 ;
  reg \$67 ;
  reg \$68 ;
  reg \$69 ;
  wire \$7 ;
  reg \$70 ;
  reg \$71 ;
  wire \$8 ;
  wire \$9 ;
  reg [47:0] \$signal  = 48'h000000000000;
  reg \$signal$31  = 1'h0;
  wire [25:0] \beat.closed ;
  wire \beat.closed.captured ;
  wire \beat.closed.final ;
  wire [11:0] \beat.closed.sent ;
  wire [11:0] \beat.closed.slot ;
  wire \beat.closing ;
  wire \beat.gate ;
  wire \beat.symbol_start ;
  wire enable_level;
  reg fresh = 1'h1;
  reg hosted = 1'h0;
  reg limited = 1'h0;
  reg none_left = 1'h0;
  reg none_uncaptured = 1'h0;
  reg run_out = 1'h0;
  reg silent = 1'h0;
  reg [47:0] timeout = 48'h000000000000;
  reg [31:0] uncaptured = 32'd0;
  reg uncaptured_starts = 1'h0;
  reg wanted = 1'h0;
  reg was_enabled = 1'h0;
  reg watching = 1'h0;
  assign \$29  = timeout - 1'h1;
  assign \$30  = \$signal$31  & running;
  assign \$31  = ~ \$signal$31 ;
  assign \$34  = phase_dac != \$33 ;
  assign \$35  = fresh | \$34 ;
  assign \$37  = | watchdog;
  assign \$38  = hosted & \running$40 ;
  assign \$39  = \$signal$31  | \$38 ;
  assign \$40  = \$39  & wanted;
  assign \$41  = ! timeout;
  assign \$42  = watching & run_out;
  assign \$43  = ~ enable_level;
  assign \$44  = was_enabled & \$43 ;
  assign \$45  = \stop$43  | \$44 ;
  assign \$46  = \$45  | silent;
  always @(posedge clk)
    was_enabled <= \$47 ;
  always @(posedge clk)
    start <= \$48 ;
  always @(posedge clk)
    hosted <= \$49 ;
  always @(posedge clk)
    expired <= \$50 ;
  always @(posedge clk)
    sending <= \$51 ;
  always @(posedge clk)
    \$signal  <= \$52 ;
  always @(posedge clk)
    uncaptured_starts <= \$53 ;
  always @(posedge clk)
    uncaptured <= \$54 ;
  always @(posedge clk)
    none_left <= \$55 ;
  always @(posedge clk)
    limited <= \$56 ;
  always @(posedge clk)
    capturing <= \$57 ;
  always @(posedge clk)
    none_uncaptured <= \$58 ;
  always @(posedge clk)
    enough <= \$59 ;
  always @(posedge clk)
    timeout <= \$60 ;
  always @(posedge clk)
    fresh <= \$61 ;
  always @(posedge clk)
    phase_strobe <= \$62 ;
  always @(posedge clk)
    locked <= \$63 ;
  always @(posedge clk)
    phase_dac <= \$64 ;
  always @(posedge clk)
    offset <= \$65 ;
  always @(posedge clk)
    \$signal$31  <= \$66 ;
  always @(posedge clk)
    wanted <= \$67 ;
  always @(posedge clk)
    watching <= \$68 ;
  always @(posedge clk)
    run_out <= \$69 ;
  always @(posedge clk)
    silent <= \$70 ;
  always @(posedge clk)
    stop <= \$71 ;
  assign \$1  = ~ was_enabled;
  assign \$2  = enable_level & \$1 ;
  assign \$3  = ~ busy;
  assign \$4  = \$2  & \$3 ;
  assign \$5  = ~ probe;
  assign \$6  = \$4  & \$5 ;
  assign \$7  = starts | \$6 ;
  assign \$8  = starts | probe;
  assign \$9  = ~ was_enabled;
  assign \$10  = enable_level & \$9 ;
  assign \$11  = ~ busy;
  assign \$12  = \$10  & \$11 ;
  assign \$13  = ~ probe;
  assign \$14  = \$12  & \$13 ;
  assign \$15  = \$8  | \$14 ;
  assign \$16  = starts | probe;
  assign \$17  = \$signal  - 1'h1;
  assign \$18  = ~ capturing;
  assign \$19  = beat[1] & \$18 ;
  assign \$20  = uncaptured - 1'h1;
  assign \$21  = ! \$signal ;
  assign \$22  = ~ none_left;
  assign \$23  = hosted & \$22 ;
  assign \$24  = limited & none_left;
  assign \$25  = ~ \$24 ;
  assign \$26  = ! uncaptured;
  assign \$27  = ~ capturing;
  assign \$28  = \$27  & none_uncaptured;
  \ppmrx_core.supervisor.enable_synchroniser  enable_synchroniser (
    .clk(clk),
    .enable(enable),
    .rst(rst),
    .stage1(enable_level)
  );
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$15 ) begin end
    \$47  = enable_level;
    if (rst) begin
      \$47  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$15 ) begin end
    \$48  = \$7 ;
    if (rst) begin
      \$48  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$15 ) begin end
    \$49  = hosted;
    if (\$15 ) begin
      \$49  = \$16 ;
    end
    if (rst) begin
      \$49  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$15 ) begin end
    \$50  = expired;
    if (\$15 ) begin
      \$50  = 1'h0;
    end
    if (silent) begin
      \$50  = 1'h1;
    end
    if (rst) begin
      \$50  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$15 ) begin end
    \$51  = sending;
    if (\$15 ) begin
      \$51  = send;
    end
    if (rst) begin
      \$51  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$15 ) begin end
    \$52  = \$signal ;
    if (admitted) begin
      \$52  = \$17 [47:0];
    end
    if (starts) begin
      \$52  = value;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$15 ) begin end
    \$53  = \$19 ;
    if (rst) begin
      \$53  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$15 ) begin end
    \$54  = uncaptured;
    if (uncaptured_starts) begin
      \$54  = \$20 [31:0];
    end
    if (starts) begin
      \$54  = \uncaptured$19 ;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$15 ) begin end
    \$55  = \$21 ;
    if (rst) begin
      \$55  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$15 ) begin end
    \$56  = limited;
    if (starting) begin
      \$56  = \$23 ;
    end
    if (rst) begin
      \$56  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$15 ) begin end
    \$57  = \$25 ;
    if (rst) begin
      \$57  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$15 ) begin end
    \$58  = \$26 ;
    if (rst) begin
      \$58  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$15 ) begin end
    \$59  = \$28 ;
    if (rst) begin
      \$59  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$15 ) begin end
    \$60  = \$29 [47:0];
    if (heard) begin
      \$60  = watchdog;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$15 ) begin end
    \$61  = 1'h0;
    if (rst) begin
      \$61  = 1'h1;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$15 ) begin end
    \$62  = 1'h0;
    if (hold) begin
      \$62  = 1'h1;
    end else if (\$31 ) begin
      \$62  = \$35 ;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$15 ) begin end
    \$63  = \$30 ;
    if (rst) begin
      \$63  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$15 ) begin end
    \$64  = phase_dac;
    if (hold) begin
      \$64  = \$32 [9:0];
    end else if (\$31 ) begin
      \$64  = \$36 ;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$15 ) begin end
    \$65  = offset;
    if (hold) begin
      \$65  = value[23:16];
    end else if (\$31 ) begin
      \$65  = 8'h00;
    end
    if (rst) begin
      \$65  = 8'h00;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$15 ) begin end
    \$66  = \$signal$31 ;
    if (hold) begin
      \$66  = 1'h1;
    end
    if (stop) begin
      \$66  = 1'h0;
    end
    if (rst) begin
      \$66  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$15 ) begin end
    \$67  = \$37 ;
    if (rst) begin
      \$67  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$15 ) begin end
    \$68  = \$40 ;
    if (rst) begin
      \$68  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$15 ) begin end
    \$69  = \$41 ;
    if (rst) begin
      \$69  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$15 ) begin end
    \$70  = \$42 ;
    if (rst) begin
      \$70  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$15 ) begin end
    \$71  = \$46 ;
    if (rst) begin
      \$71  = 1'h0;
    end
  end
  assign \beat.gate  = beat[0];
  assign \beat.symbol_start  = beat[1];
  assign \beat.closing  = beat[2];
  assign \beat.closed  = beat[28:3];
  assign \beat.closed.slot  = beat[14:3];
  assign \beat.closed.final  = beat[15];
  assign \beat.closed.sent  = beat[27:16];
  assign \beat.closed.captured  = beat[28];
  assign \$32  = value;
  assign \$33  = phase_park;
  assign \$36  = phase_park;
endmodule

(* generator = "Amaranth" *)
module \ppmrx_core.supervisor.enable_synchroniser (clk, rst, stage1, enable);
  input clk;
  wire clk;
  input rst;
  wire rst;
  output stage1;
  reg stage1 = 1'h0;
  input enable;
  wire enable;
  (* init = 1'h0 *)
  wire enable_level;
  reg stage0 = 1'h0;
  always @(posedge clk)
    stage0 <= enable;
  always @(posedge clk)
    stage1 <= stage0;
  assign enable_level = stage1;
endmodule

(* generator = "Amaranth" *)
module \ppmrx_core.walker (rst, data, beat, resolution, detector, scan_address, running, offset, idle_code, closed, ahead, dac_strobe, counted, dac, address, outcome, decision_valid, decision, clk);
  reg \$auto$verilog_backend.cc:2542:dump_module$16  = 0;
  input rst;
  wire rst;
  input [13:0] data;
  wire [13:0] data;
  input [28:0] beat;
  wire [28:0] beat;
  input [4:0] resolution;
  wire [4:0] resolution;
  input detector;
  wire detector;
  input [4:0] scan_address;
  wire [4:0] scan_address;
  input running;
  wire running;
  input [7:0] offset;
  wire [7:0] offset;
  input [7:0] idle_code;
  wire [7:0] idle_code;
  output [25:0] closed;
  reg [25:0] closed = 26'h0000000;
  output [13:0] ahead;
  reg [13:0] ahead = 14'h0000;
  output dac_strobe;
  reg dac_strobe = 1'h0;
  output counted;
  reg counted = 1'h0;
  output [7:0] dac;
  reg [7:0] dac = 8'h55;
  output [4:0] address;
  reg [4:0] address = 5'h00;
  output [4:0] outcome;
  reg [4:0] outcome = 5'h00;
  output decision_valid;
  reg decision_valid = 1'h0;
  output [11:0] decision;
  reg [11:0] decision = 12'h000;
  input clk;
  wire clk;
  wire \$1 ;
  wire \$10 ;
  wire \$11 ;
  wire \$12 ;
  wire \$13 ;
  wire \$14 ;
  wire \$15 ;
  wire [5:0] \$16 ;
  wire [5:0] \$17 ;
  wire \$18 ;
  wire \$19 ;
  wire \$2 ;
  wire [13:0] \$20 ;
  wire [7:0] \$21 ;
  wire [13:0] \$22 ;
  wire [5:0] \$23 ;
  wire [5:0] \$24 ;
  wire [13:0] \$25 ;
  wire [5:0] \$26 ;
  wire \$27 ;
  wire [11:0] \$28 ;
  wire [11:0] \$29 ;
  wire \$3 ;
  wire \$30 ;
  wire [7:0] \$31 ;
  wire [7:0] \$32 ;
  wire \$33 ;
  wire \$34 ;
  wire [8:0] \$35 ;
  reg \$36 ;
  reg \$37 ;
  reg \$38 ;
  reg \$39 ;
  wire \$4 ;
  reg \$40 ;
  reg \$41 ;
  reg \$42 ;
  reg \$43 ;
  reg \$44 ;
  reg [13:0] \$45 ;
  reg [13:0] \$46 ;
  reg \$47 ;
  reg \$48 ;
  reg [4:0] \$49 ;
  wire \$5 ;
  reg [7:0] \$50 ;
  reg [4:0] \$51 ;
  reg [4:0] \$52 ;
  reg \$53 ;
  reg \$54 ;
  reg \$55 ;
  reg [11:0] \$56 ;
  reg [11:0] \$57 ;
  reg \$58 ;
  wire \$6 ;
  wire \$7 ;
  wire \$8 ;
  wire \$9 ;
  reg [4:0] \$like  = 5'h00;
  reg \$signal  = 1'h0;
  reg [13:0] \$signal$19  = 14'h0000;
  wire [7:0] \$signal$19.code ;
  wire [4:0] \$signal$19.next ;
  wire \$signal$19.take ;
  reg \$signal$33  = 1'h1;
  reg addressed = 1'h0;
  wire [7:0] \ahead.code ;
  wire [4:0] \ahead.next ;
  wire \ahead.take ;
  reg armed = 1'h0;
  wire [25:0] \beat.closed ;
  wire \beat.closed.captured ;
  wire \beat.closed.final ;
  wire [11:0] \beat.closed.sent ;
  wire [11:0] \beat.closed.slot ;
  wire \beat.closing ;
  wire \beat.gate ;
  wire \beat.symbol_start ;
  wire click;
  wire \closed.captured ;
  wire \closed.final ;
  wire [11:0] \closed.sent ;
  wire [11:0] \closed.slot ;
  reg closing = 1'h0;
  reg closing_0 = 1'h0;
  reg closing_1 = 1'h0;
  reg filling = 1'h0;
  wire [13:0] following;
  wire [7:0] \following.code ;
  wire [4:0] \following.next ;
  wire \following.take ;
  reg gate_0 = 1'h0;
  reg gate_1 = 1'h0;
  reg [11:0] guess = 12'h000;
  (* init = 14'h0000 *)
  wire [13:0] scanned;
  reg stepping = 1'h0;
  reg take = 1'h0;
  always @(posedge clk)
    gate_1 <= \$38 ;
  always @(posedge clk)
    closing_1 <= \$39 ;
  always @(posedge clk)
    closing <= \$40 ;
  always @(posedge clk)
    armed <= \$41 ;
  always @(posedge clk)
    addressed <= \$42 ;
  always @(posedge clk)
    stepping <= \$43 ;
  always @(posedge clk)
    filling <= \$44 ;
  always @(posedge clk)
    \$signal$19  <= \$45 ;
  always @(posedge clk)
    ahead <= \$46 ;
  always @(posedge clk)
    dac_strobe <= \$47 ;
  always @(posedge clk)
    counted <= \$48 ;
  always @(posedge clk)
    \$like  <= \$49 ;
  always @(posedge clk)
    dac <= \$50 ;
  always @(posedge clk)
    address <= \$51 ;
  always @(posedge clk)
    outcome <= \$52 ;
  always @(posedge clk)
    take <= \$53 ;
  always @(posedge clk)
    \$signal  <= \$54 ;
  always @(posedge clk)
    decision_valid <= \$55 ;
  always @(posedge clk)
    guess <= \$56 ;
  always @(posedge clk)
    decision <= \$57 ;
  always @(posedge clk)
    \$signal$33  <= \$58 ;
  assign \$1  = beat[0] & running;
  assign \$2  = beat[2] & running;
  assign \$3  = gate_0 & running;
  assign \$4  = closing_0 & running;
  assign \$5  = closing_1 & running;
  assign \$6  = ~ detector;
  assign \$7  = \$6  & gate_1;
  assign \$8  = \$like  != resolution;
  assign \$9  = \$7  & \$8 ;
  assign \$10  = closing | addressed;
  assign \$11  = \$signal  | closing;
  assign \$12  = ~ \$11 ;
  assign \$13  = stepping | \$12 ;
  assign \$14  = click | filling;
  assign \$15  = closing & \$signal ;
  assign \$16  = \$like  + 1'h1;
  assign \$17  = click ? \$16  : { 1'h0, \$like  };
  assign \$18  = ~ \$signal ;
  assign \$19  = click | stepping;
  assign \$20  = click ? following : \$signal$19 ;
  assign \$22  = click ? following : \$signal$19 ;
  assign \$23  = \$like  + 1'h1;
  assign \$24  = click ? \$23  : { 1'h0, \$like  };
  assign \$25  = click ? following : \$signal$19 ;
  assign \$26  = address + 1'h1;
  assign \$27  = counted & closed[12];
  assign \$28  = take ? closed[11:0] : guess;
  assign \$29  = take ? closed[11:0] : guess;
  assign \$30  = ~ running;
  assign \$33  = dac != \$32 ;
  assign \$34  = \$signal$33  | \$33 ;
  assign click = detector & armed;
  assign \$35  = ahead[7:0] + offset;
  always @(posedge clk)
    closed <= beat[28:3];
  always @(posedge clk)
    gate_0 <= \$36 ;
  always @(posedge clk)
    closing_0 <= \$37 ;
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$16 ) begin end
    \$38  = \$3 ;
    if (rst) begin
      \$38  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$16 ) begin end
    \$39  = \$4 ;
    if (rst) begin
      \$39  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$16 ) begin end
    \$40  = \$5 ;
    if (rst) begin
      \$40  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$16 ) begin end
    \$41  = \$9 ;
    if (rst) begin
      \$41  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$16 ) begin end
    \$42  = closing;
    if (rst) begin
      \$42  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$16 ) begin end
    \$43  = \$10 ;
    if (rst) begin
      \$43  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$16 ) begin end
    \$44  = \$13 ;
    if (rst) begin
      \$44  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$16 ) begin end
    \$45  = \$signal$19 ;
    if (\$14 ) begin
      \$45  = following;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$16 ) begin end
    \$46  = ahead;
    if (\$14 ) begin
      \$46  = data;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$16 ) begin end
    \$47  = closing;
    if (\$30 ) begin
      \$47  = \$34 ;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$16 ) begin end
    \$48  = \$15 ;
    if (\$30 ) begin
      \$48  = 1'h0;
    end
    if (rst) begin
      \$48  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$16 ) begin end
    \$49  = \$17 [4:0];
    if (closing) begin
      \$49  = 5'h00;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$16 ) begin end
    \$50  = dac;
    if (closing) begin
      \$50  = \$21 ;
    end
    if (\$30 ) begin
      \$50  = \$31 ;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$16 ) begin end
    \$51  = address;
    if (closing) begin
      \$51  = \$22 [12:8];
    end else if (\$18 ) begin
      \$51  = scan_address;
    end else if (\$19 ) begin
      \$51  = \$26 [4:0];
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$16 ) begin end
    \$52  = outcome;
    if (closing) begin
      \$52  = \$24 [4:0];
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$16 ) begin end
    \$53  = take;
    if (closing) begin
      \$53  = \$25 [13];
    end
    if (rst) begin
      \$53  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$16 ) begin end
    \$54  = \$signal ;
    if (closing) begin
      \$54  = 1'h1;
    end
    if (\$30 ) begin
      \$54  = 1'h0;
    end
    if (rst) begin
      \$54  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$16 ) begin end
    \$55  = \$27 ;
    if (rst) begin
      \$55  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$16 ) begin end
    \$56  = guess;
    if (counted) begin
      \$56  = \$28 ;
    end
    if (rst) begin
      \$56  = 12'h000;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$16 ) begin end
    \$57  = decision;
    if (counted) begin
      if (closed[12]) begin
        \$57  = \$29 ;
      end
    end
    if (rst) begin
      \$57  = 12'h000;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$16 ) begin end
    \$58  = 1'h0;
    if (rst) begin
      \$58  = 1'h1;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$16 ) begin end
    \$36  = \$1 ;
    if (rst) begin
      \$36  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$16 ) begin end
    \$37  = \$2 ;
    if (rst) begin
      \$37  = 1'h0;
    end
  end
  assign scanned = ahead;
  assign \closed.slot  = closed[11:0];
  assign \closed.final  = closed[12];
  assign \closed.sent  = closed[24:13];
  assign \closed.captured  = closed[25];
  assign \beat.gate  = beat[0];
  assign \beat.symbol_start  = beat[1];
  assign \beat.closing  = beat[2];
  assign \beat.closed  = beat[28:3];
  assign \beat.closed.slot  = beat[14:3];
  assign \beat.closed.final  = beat[15];
  assign \beat.closed.sent  = beat[27:16];
  assign \beat.closed.captured  = beat[28];
  assign \$signal$19.code  = \$signal$19 [7:0];
  assign \$signal$19.next  = \$signal$19 [12:8];
  assign \$signal$19.take  = \$signal$19 [13];
  assign \following.code  = following[7:0];
  assign \following.next  = following[12:8];
  assign \following.take  = following[13];
  assign \ahead.code  = ahead[7:0];
  assign \ahead.next  = ahead[12:8];
  assign \ahead.take  = ahead[13];
  assign following[7:0] = \$35 [7:0];
  assign following[13:8] = ahead[13:8];
  assign \$21  = \$20 [7:0];
  assign \$31  = idle_code;
  assign \$32  = idle_code;
endmodule
