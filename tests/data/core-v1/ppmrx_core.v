// Written by ppmrx export. ppmrx_core.json describes the ports.

(* top = 1 *)
(* generator = "Amaranth" *)
module ppmrx_core(symbol_sync, enable, uart_rx, clk, rst, uart_tx, dac, dac_strobe, gate, decision, decision_valid, transmit, symbol_start, running, detector);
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
  wire gate;
  output [11:0] decision;
  wire [11:0] decision;
  output decision_valid;
  wire decision_valid;
  output transmit;
  wire transmit;
  output symbol_start;
  wire symbol_start;
  output running;
  wire running;
  input detector;
  wire detector;
  wire [15:0] accepted;
  wire accepting;
  wire \accepting$16 ;
  wire admitted;
  wire append;
  wire [23:0] blanking;
  wire busy;
  wire checking;
  wire checksum;
  wire [31:0] \checksum$59 ;
  wire [25:0] closed;
  wire \closed.captured ;
  wire \closed.final ;
  wire [11:0] \closed.sent ;
  wire [11:0] \closed.slot ;
  wire closing;
  wire counted;
  wire [47:0] dropped;
  wire enough;
  wire [47:0] errors;
  wire expired;
  wire external_sync;
  wire [15:0] fifo_limit;
  wire [23:0] guard;
  wire heard;
  wire [15:0] most;
  wire [12:0] order;
  wire [4:0] outcome;
  wire [7:0] park;
  wire [15:0] r_data;
  wire r_en;
  wire [6:0] r_level;
  wire read;
  wire \read$22 ;
  wire [4:0] read_port__addr;
  wire [13:0] read_port__data;
  wire replying;
  wire [4:0] resolution;
  wire rewind;
  wire [4:0] scan_address;
  wire [13:0] scanned;
  wire [47:0] seed;
  wire [5:0] slices;
  wire start;
  wire \start$37 ;
  wire starting;
  wire stop;
  wire \stop$43 ;
  wire [47:0] symbols;
  wire sync_too_early;
  wire [47:0] value;
  wire waiting;
  wire wanted;
  wire [47:0] watchdog;
  wire [23:0] window;
  assign busy = running | checking;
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
    .order(order),
    .park(park),
    .read(read),
    .replying(replying),
    .resolution(resolution),
    .rewind(rewind),
    .rst(rst),
    .seed(seed),
    .slices(slices),
    .start(\start$37 ),
    .stop(stop),
    .uart_rx(uart_rx),
    .value(value),
    .watchdog(watchdog),
    .window(window)
  );
  \ppmrx_core.recorder  recorder (
    .accepting(accepting),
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
    .rst(rst),
    .starting(starting),
    .symbols(symbols),
    .w_level(r_level)
  );
  \ppmrx_core.replies  replies (
    .accepted(accepted),
    .checking(checking),
    .checksum(\checksum$59 ),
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
    .blanking(blanking),
    .clk(clk),
    .closed(closed),
    .closing(closing),
    .enough(enough),
    .external_sync(external_sync),
    .gate(gate),
    .guard(guard),
    .order(order),
    .rst(rst),
    .running(running),
    .seed(seed),
    .slices(slices),
    .start(start),
    .starting(starting),
    .stop(\stop$43 ),
    .symbol_start(symbol_start),
    .symbol_sync(symbol_sync),
    .sync_too_early(sync_too_early),
    .transmit(transmit),
    .waiting(waiting),
    .window(window)
  );
  \ppmrx_core.store  store (
    ._write_port__en(append),
    .checking(checking),
    .checksum(\checksum$59 ),
    .\checksum$13 (checksum),
    .clk(clk),
    .read_port__addr(read_port__addr),
    .read_port__data(read_port__data),
    .rewind(rewind),
    .rst(rst),
    .scan_address(scan_address),
    .scanned(scanned),
    .stop(stop),
    .value(value)
  );
  \ppmrx_core.supervisor  supervisor (
    .admitted(admitted),
    .busy(busy),
    .clk(clk),
    .enable(enable),
    .enough(enough),
    .expired(expired),
    .heard(heard),
    .rst(rst),
    .running(running),
    .start(start),
    .\start$5 (\start$37 ),
    .starting(starting),
    .stop(\stop$43 ),
    .\stop$23 (stop),
    .value(value),
    .watchdog(watchdog)
  );
  \ppmrx_core.walker  walker (
    .address(read_port__addr),
    .clk(clk),
    .closed(closed),
    .closing(closing),
    .counted(counted),
    .current(scanned),
    .dac(dac),
    .dac_strobe(dac_strobe),
    .decision(decision),
    .decision_valid(decision_valid),
    .detector(detector),
    .gate(gate),
    .outcome(outcome),
    .park(park),
    .read_port__data(read_port__data),
    .resolution(resolution),
    .rst(rst),
    .running(running),
    .scan_address(scan_address)
  );
  assign \accepting$16  = accepting;
  assign wanted = replying;
  assign \read$22  = read;
  assign most = value[15:0];
  assign \closed.slot  = closed[11:0];
  assign \closed.final  = closed[12];
  assign \closed.sent  = closed[24:13];
  assign \closed.captured  = closed[25];
endmodule

(* generator = "Amaranth" *)
module \ppmrx_core.commands (clk, rst, busy, value, read, start, stop, rewind, append, checksum, park, order, slices, resolution, window, blanking, guard, external_sync, fifo_limit, watchdog, seed
, heard, accepted, replying, uart_rx);
  reg \$auto$verilog_backend.cc:2542:dump_module$1  = 0;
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
  output start;
  reg start = 1'h0;
  output stop;
  reg stop = 1'h0;
  output rewind;
  reg rewind = 1'h0;
  output append;
  reg append = 1'h0;
  output checksum;
  reg checksum = 1'h0;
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
  reg \$100 ;
  reg \$101 ;
  reg \$102 ;
  reg \$103 ;
  reg \$104 ;
  reg \$105 ;
  reg \$106 ;
  reg \$107 ;
  reg [7:0] \$108 ;
  reg [12:0] \$109 ;
  wire [31:0] \$11 ;
  reg [5:0] \$110 ;
  reg [4:0] \$111 ;
  reg [23:0] \$112 ;
  reg [23:0] \$113 ;
  reg [23:0] \$114 ;
  reg \$115 ;
  reg [15:0] \$116 ;
  reg [47:0] \$117 ;
  reg [47:0] \$118 ;
  reg \$119 ;
  wire \$12 ;
  reg [15:0] \$120 ;
  wire \$13 ;
  wire \$14 ;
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
  wire [16:0] \$83 ;
  reg \$84 ;
  reg \$85 ;
  reg [6:0] \$86 ;
  reg [31:0] \$87 ;
  reg [7:0] \$88 ;
  reg [47:0] \$89 ;
  wire \$9 ;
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
  reg [7:0] \$signal  = 8'h00;
  wire \bit ;
  reg [6:0] bits = 7'h00;
  reg [31:0] crc = 32'd4294967295;
  reg in_code = 1'h0;
  reg in_value = 1'h0;
  reg intact = 1'h0;
  wire valid;
  reg write_blanking = 1'h0;
  reg write_external_sync = 1'h0;
  reg write_fifo_limit = 1'h0;
  reg write_guard = 1'h0;
  reg write_order = 1'h0;
  reg write_park = 1'h0;
  reg write_resolution = 1'h0;
  reg write_seed = 1'h0;
  reg write_slices = 1'h0;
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
  assign \$14  = \$12  & \$13 ;
  assign \$15  = \$signal  == 1'h1;
  assign \$16  = intact & \$15 ;
  assign \$17  = ~ replying;
  assign \$18  = \$16  & \$17 ;
  assign \$19  = \$signal  == 2'h2;
  assign \$20  = intact & \$19 ;
  assign \$21  = ~ busy;
  assign \$22  = \$20  & \$21 ;
  assign \$23  = \$signal  == 2'h3;
  assign \$24  = intact & \$23 ;
  assign \$26  = \$signal  == 3'h4;
  assign \$27  = intact & \$26 ;
  assign \$28  = ~ busy;
  assign \$29  = \$27  & \$28 ;
  assign \$30  = \$signal  == 3'h5;
  assign \$31  = intact & \$30 ;
  assign \$32  = ~ busy;
  assign \$33  = \$31  & \$32 ;
  assign \$34  = \$signal  == 3'h6;
  assign \$35  = intact & \$34 ;
  assign \$36  = ~ busy;
  assign \$37  = \$35  & \$36 ;
  assign \$38  = \$signal  == 5'h10;
  assign \$39  = intact & \$38 ;
  assign \$40  = ~ busy;
  assign \$41  = \$39  & \$40 ;
  assign \$42  = \$signal  == 5'h11;
  assign \$43  = intact & \$42 ;
  assign \$44  = ~ busy;
  assign \$45  = \$43  & \$44 ;
  assign \$46  = \$signal  == 5'h12;
  assign \$47  = intact & \$46 ;
  assign \$48  = ~ busy;
  assign \$49  = \$47  & \$48 ;
  assign \$50  = \$signal  == 5'h13;
  assign \$51  = intact & \$50 ;
  assign \$52  = ~ busy;
  assign \$53  = \$51  & \$52 ;
  assign \$54  = \$signal  == 5'h14;
  assign \$55  = intact & \$54 ;
  assign \$56  = ~ busy;
  assign \$57  = \$55  & \$56 ;
  assign \$58  = \$signal  == 5'h15;
  assign \$59  = intact & \$58 ;
  assign \$60  = ~ busy;
  assign \$61  = \$59  & \$60 ;
  assign \$62  = \$signal  == 5'h16;
  assign \$63  = intact & \$62 ;
  assign \$64  = ~ busy;
  assign \$65  = \$63  & \$64 ;
  assign \$66  = \$signal  == 5'h17;
  assign \$67  = intact & \$66 ;
  assign \$68  = ~ busy;
  assign \$69  = \$67  & \$68 ;
  assign \$70  = \$signal  == 5'h18;
  assign \$71  = intact & \$70 ;
  assign \$72  = ~ busy;
  assign \$73  = \$71  & \$72 ;
  assign \$74  = \$signal  == 5'h19;
  assign \$75  = intact & \$74 ;
  assign \$76  = ~ busy;
  assign \$77  = \$75  & \$76 ;
  assign \$78  = \$signal  == 5'h1a;
  assign \$79  = intact & \$78 ;
  assign \$80  = ~ busy;
  assign \$81  = \$79  & \$80 ;
  assign \$82  = | { write_seed, write_watchdog, write_fifo_limit, write_external_sync, write_guard, write_blanking, write_window, write_resolution, write_slices, write_order, write_park, checksum, append, rewind, stop, start, read };
  assign \$83  = accepted + 1'h1;
  always @(posedge clk)
    in_code <= \$84 ;
  always @(posedge clk)
    in_value <= \$85 ;
  always @(posedge clk)
    bits <= \$86 ;
  always @(posedge clk)
    crc <= \$87 ;
  always @(posedge clk)
    \$signal  <= \$88 ;
  always @(posedge clk)
    value <= \$89 ;
  always @(posedge clk)
    intact <= \$90 ;
  always @(posedge clk)
    read <= \$91 ;
  always @(posedge clk)
    start <= \$92 ;
  always @(posedge clk)
    stop <= \$93 ;
  always @(posedge clk)
    rewind <= \$94 ;
  always @(posedge clk)
    append <= \$95 ;
  always @(posedge clk)
    checksum <= \$96 ;
  always @(posedge clk)
    write_park <= \$97 ;
  always @(posedge clk)
    write_order <= \$98 ;
  always @(posedge clk)
    write_slices <= \$99 ;
  always @(posedge clk)
    write_resolution <= \$100 ;
  always @(posedge clk)
    write_window <= \$101 ;
  always @(posedge clk)
    write_blanking <= \$102 ;
  always @(posedge clk)
    write_guard <= \$103 ;
  always @(posedge clk)
    write_external_sync <= \$104 ;
  always @(posedge clk)
    write_fifo_limit <= \$105 ;
  always @(posedge clk)
    write_watchdog <= \$106 ;
  always @(posedge clk)
    write_seed <= \$107 ;
  always @(posedge clk)
    park <= \$108 ;
  always @(posedge clk)
    order <= \$109 ;
  always @(posedge clk)
    slices <= \$110 ;
  always @(posedge clk)
    resolution <= \$111 ;
  always @(posedge clk)
    window <= \$112 ;
  always @(posedge clk)
    blanking <= \$113 ;
  always @(posedge clk)
    guard <= \$114 ;
  always @(posedge clk)
    external_sync <= \$115 ;
  always @(posedge clk)
    fifo_limit <= \$116 ;
  always @(posedge clk)
    watchdog <= \$117 ;
  always @(posedge clk)
    seed <= \$118 ;
  always @(posedge clk)
    heard <= \$119 ;
  always @(posedge clk)
    accepted <= \$120 ;
  \ppmrx_core.commands.uart  uart (
    .\bit (\bit ),
    .clk(clk),
    .rst(rst),
    .uart_rx(uart_rx),
    .valid(valid)
  );
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$1 ) begin end
    \$84  = \$1 ;
    if (rst) begin
      \$84  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$1 ) begin end
    \$85  = \$2 ;
    if (rst) begin
      \$85  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$1 ) begin end
    \$86  = bits;
    if (valid) begin
      \$86  = \$8 [6:0];
    end else if (\$7 ) begin
      \$86  = 7'h00;
    end
    if (rst) begin
      \$86  = 7'h00;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$1 ) begin end
    \$87  = crc;
    if (valid) begin
      \$87  = \$11 ;
    end else if (\$7 ) begin
      \$87  = 32'd4294967295;
    end
    if (rst) begin
      \$87  = 32'd4294967295;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$1 ) begin end
    \$88  = \$signal ;
    if (valid) begin
      if (in_code) begin
        \$88  = { \bit , \$signal [7:1] };
      end
    end
    if (rst) begin
      \$88  = 8'h00;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$1 ) begin end
    \$89  = value;
    if (valid) begin
      if (in_code) begin
      end else if (in_value) begin
        \$89  = { \bit , value[47:1] };
      end
    end
    if (rst) begin
      \$89  = 48'h000000000000;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$1 ) begin end
    \$90  = \$14 ;
    if (rst) begin
      \$90  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$1 ) begin end
    \$91  = \$18 ;
    if (rst) begin
      \$91  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$1 ) begin end
    \$92  = \$22 ;
    if (rst) begin
      \$92  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$1 ) begin end
    \$93  = \$25 ;
    if (rst) begin
      \$93  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$1 ) begin end
    \$94  = \$29 ;
    if (rst) begin
      \$94  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$1 ) begin end
    \$95  = \$33 ;
    if (rst) begin
      \$95  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$1 ) begin end
    \$96  = \$37 ;
    if (rst) begin
      \$96  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$1 ) begin end
    \$97  = \$41 ;
    if (rst) begin
      \$97  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$1 ) begin end
    \$98  = \$45 ;
    if (rst) begin
      \$98  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$1 ) begin end
    \$99  = \$49 ;
    if (rst) begin
      \$99  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$1 ) begin end
    \$100  = \$53 ;
    if (rst) begin
      \$100  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$1 ) begin end
    \$101  = \$57 ;
    if (rst) begin
      \$101  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$1 ) begin end
    \$102  = \$61 ;
    if (rst) begin
      \$102  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$1 ) begin end
    \$103  = \$65 ;
    if (rst) begin
      \$103  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$1 ) begin end
    \$104  = \$69 ;
    if (rst) begin
      \$104  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$1 ) begin end
    \$105  = \$73 ;
    if (rst) begin
      \$105  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$1 ) begin end
    \$106  = \$77 ;
    if (rst) begin
      \$106  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$1 ) begin end
    \$107  = \$81 ;
    if (rst) begin
      \$107  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$1 ) begin end
    \$108  = park;
    if (write_park) begin
      \$108  = value[7:0];
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$1 ) begin end
    \$109  = order;
    if (write_order) begin
      \$109  = value[12:0];
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$1 ) begin end
    \$110  = slices;
    if (write_slices) begin
      \$110  = value[5:0];
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$1 ) begin end
    \$111  = resolution;
    if (write_resolution) begin
      \$111  = value[4:0];
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$1 ) begin end
    \$112  = window;
    if (write_window) begin
      \$112  = value[23:0];
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$1 ) begin end
    \$113  = blanking;
    if (write_blanking) begin
      \$113  = value[23:0];
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$1 ) begin end
    \$114  = guard;
    if (write_guard) begin
      \$114  = value[23:0];
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$1 ) begin end
    \$115  = external_sync;
    if (write_external_sync) begin
      \$115  = value[0];
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$1 ) begin end
    \$116  = fifo_limit;
    if (write_fifo_limit) begin
      \$116  = value[15:0];
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$1 ) begin end
    \$117  = watchdog;
    if (write_watchdog) begin
      \$117  = value;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$1 ) begin end
    \$118  = seed;
    if (write_seed) begin
      \$118  = value;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$1 ) begin end
    \$119  = \$82 ;
    if (rst) begin
      \$119  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$1 ) begin end
    \$120  = accepted;
    if (heard) begin
      \$120  = \$83 [15:0];
    end
    if (rst) begin
      \$120  = 16'h0000;
    end
  end
  assign \$25  = \$24 ;
endmodule

(* generator = "Amaranth" *)
module \ppmrx_core.commands.uart (clk, rst, valid, \bit , uart_rx);
  reg \$auto$verilog_backend.cc:2542:dump_module$2  = 0;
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
    if (\$auto$verilog_backend.cc:2542:dump_module$2 ) begin end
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
    if (\$auto$verilog_backend.cc:2542:dump_module$2 ) begin end
    \$10  = uart_rx_level;
    if (rst) begin
      \$10  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$2 ) begin end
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
    if (\$auto$verilog_backend.cc:2542:dump_module$2 ) begin end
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
    if (\$auto$verilog_backend.cc:2542:dump_module$2 ) begin end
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
module \ppmrx_core.recorder (rst, w_level, r_data, resolution, fifo_limit, closed, starting, counted, outcome, decision_valid, decision, accepting, symbols, errors, dropped, r_en, clk);
  reg \$auto$verilog_backend.cc:2542:dump_module$3  = 0;
  input rst;
  wire rst;
  output [6:0] w_level;
  wire [6:0] w_level;
  output [15:0] r_data;
  wire [15:0] r_data;
  input [4:0] resolution;
  wire [4:0] resolution;
  input [15:0] fifo_limit;
  wire [15:0] fifo_limit;
  input [25:0] closed;
  wire [25:0] closed;
  input starting;
  wire starting;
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
  wire [19:0] \$15 ;
  wire [4:0] \$16 ;
  wire \$17 ;
  wire [19:0] \$18 ;
  wire [19:0] \$19 ;
  wire \$2 ;
  wire \$20 ;
  wire \$21 ;
  reg [6:0] \$22 ;
  reg \$23 ;
  reg [11:0] \$24 ;
  reg \$25 ;
  reg \$26 ;
  reg \$27 ;
  reg \$28 ;
  reg [47:0] \$29 ;
  wire \$3 ;
  reg [47:0] \$30 ;
  reg [47:0] \$31 ;
  reg \$32 ;
  reg [3:0] \$33 ;
  reg \$34 ;
  reg [15:0] \$35 ;
  reg [3:0] \$36 ;
  reg [15:0] \$37 ;
  wire \$4 ;
  wire [48:0] \$5 ;
  wire \$6 ;
  wire [48:0] \$7 ;
  wire \$8 ;
  wire \$9 ;
  reg [15:0] \$signal  = 16'h0000;
  reg captured = 1'h0;
  wire \closed.captured ;
  wire \closed.final ;
  wire [11:0] \closed.sent ;
  wire [11:0] \closed.slot ;
  reg decided = 1'h0;
  reg fills_word = 1'h0;
  reg kept = 1'h0;
  reg [6:0] level = 7'h00;
  reg [3:0] position = 4'h0;
  wire [6:0] r_level;
  reg [11:0] sent = 12'h000;
  reg [15:0] w_data = 16'h0000;
  reg w_en = 1'h0;
  reg [3:0] width = 4'h0;
  reg wrong = 1'h0;
  assign \$1  = level > fifo_limit;
  assign \$2  = ! level;
  assign \$3  = decision != sent;
  assign \$5  = symbols + 1'h1;
  assign \$6  = decided & wrong;
  assign \$7  = errors + 1'h1;
  assign \$8  = ~ kept;
  assign \$9  = decided & \$8 ;
  assign \$10  = dropped + 1'h1;
  assign \$11  = position + width;
  assign \$12  = \$11  == 5'h10;
  assign \$13  = counted & closed[25];
  assign \$14  = outcome << position;
  assign \$15  = { 4'h0, \$signal  } | \$14 ;
  assign \$16  = position + width;
  assign \$17  = fills_word | closed[12];
  assign \$18  = outcome << position;
  assign \$19  = { 4'h0, \$signal  } | \$18 ;
  assign \$20  = decision_valid & captured;
  assign \$21  = decided & kept;
  always @(posedge clk)
    level <= \$22 ;
  always @(posedge clk)
    accepting <= \$23 ;
  always @(posedge clk)
    sent <= \$24 ;
  always @(posedge clk)
    captured <= \$25 ;
  always @(posedge clk)
    decided <= \$26 ;
  always @(posedge clk)
    wrong <= \$27 ;
  always @(posedge clk)
    kept <= \$28 ;
  always @(posedge clk)
    symbols <= \$29 ;
  always @(posedge clk)
    errors <= \$30 ;
  always @(posedge clk)
    dropped <= \$31 ;
  always @(posedge clk)
    w_en <= \$32 ;
  always @(posedge clk)
    width <= \$33 ;
  always @(posedge clk)
    fills_word <= \$34 ;
  always @(posedge clk)
    \$signal  <= \$35 ;
  always @(posedge clk)
    position <= \$36 ;
  always @(posedge clk)
    w_data <= \$37 ;
  \ppmrx_core.recorder.fifo  fifo (
    .clk(clk),
    .r_data(r_data),
    .r_en(r_en),
    .rst(rst),
    .starting(starting),
    .w_en(w_en),
    .w_level(w_level),
    .w_port__data(w_data)
  );
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$22  = w_level;
    if (starting) begin
      \$22  = 7'h00;
    end
    if (rst) begin
      \$22  = 7'h00;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$23  = accepting;
    if (\$1 ) begin
      \$23  = 1'h0;
    end else if (\$2 ) begin
      \$23  = 1'h1;
    end
    if (starting) begin
      \$23  = 1'h1;
    end
    if (rst) begin
      \$23  = 1'h1;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$24  = closed[24:13];
    if (starting) begin
      \$24  = 12'h000;
    end
    if (rst) begin
      \$24  = 12'h000;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$25  = closed[25];
    if (starting) begin
      \$25  = 1'h0;
    end
    if (rst) begin
      \$25  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$26  = decision_valid;
    if (starting) begin
      \$26  = 1'h0;
    end
    if (rst) begin
      \$26  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$27  = \$3 ;
    if (starting) begin
      \$27  = 1'h0;
    end
    if (rst) begin
      \$27  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$28  = captured;
    if (starting) begin
      \$28  = 1'h0;
    end
    if (rst) begin
      \$28  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$29  = symbols;
    if (\$4 ) begin
      \$29  = \$5 [47:0];
    end
    if (starting) begin
      \$29  = 48'h000000000000;
    end
    if (rst) begin
      \$29  = 48'h000000000000;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$30  = errors;
    if (\$6 ) begin
      \$30  = \$7 [47:0];
    end
    if (starting) begin
      \$30  = 48'h000000000000;
    end
    if (rst) begin
      \$30  = 48'h000000000000;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$31  = dropped;
    if (\$9 ) begin
      \$31  = \$10 [47:0];
    end
    if (starting) begin
      \$31  = 48'h000000000000;
    end
    if (rst) begin
      \$31  = 48'h000000000000;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$32  = 1'h0;
    if (\$13 ) begin
      if (\$17 ) begin
        \$32  = 1'h1;
      end
    end
    if (\$20 ) begin
      \$32  = 1'h1;
    end
    if (\$21 ) begin
      \$32  = 1'h1;
    end
    if (starting) begin
      \$32  = 1'h0;
    end
    if (rst) begin
      \$32  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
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
    if (starting) begin
      \$33  = 4'h0;
    end
    if (rst) begin
      \$33  = 4'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$34  = \$12 ;
    if (starting) begin
      \$34  = 1'h0;
    end
    if (rst) begin
      \$34  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$35  = \$signal ;
    if (\$13 ) begin
      \$35  = \$15 [15:0];
      if (\$17 ) begin
        \$35  = 16'h0000;
      end
    end
    if (starting) begin
      \$35  = 16'h0000;
    end
    if (rst) begin
      \$35  = 16'h0000;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$36  = position;
    if (\$13 ) begin
      \$36  = \$16 [3:0];
      if (\$17 ) begin
        \$36  = 4'h0;
      end
    end
    if (starting) begin
      \$36  = 4'h0;
    end
    if (rst) begin
      \$36  = 4'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$3 ) begin end
    \$37  = w_data;
    if (\$13 ) begin
      if (\$17 ) begin
        \$37  = \$19 [15:0];
      end
    end
    if (\$20 ) begin
      \$37  = { 4'h0, sent };
    end
    if (\$21 ) begin
      \$37  = { 4'h0, decision };
    end
  end
  assign r_level = w_level;
  assign \closed.slot  = closed[11:0];
  assign \closed.final  = closed[12];
  assign \closed.sent  = closed[24:13];
  assign \closed.captured  = closed[25];
  assign \$4  = decided;
endmodule

(* generator = "Amaranth" *)
module \ppmrx_core.recorder.fifo (rst, w_level, r_data, starting, w_en, w_port__data, r_en, clk);
  reg \$auto$verilog_backend.cc:2542:dump_module$4  = 0;
  input rst;
  wire rst;
  output [6:0] w_level;
  wire [6:0] w_level;
  output [15:0] r_data;
  wire [15:0] r_data;
  input starting;
  wire starting;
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
  wire w_rdy;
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
    if (\$auto$verilog_backend.cc:2542:dump_module$4 ) begin end
    \$30  = w_port__addr;
    if (\$3 ) begin
      \$30  = \$6 [5:0];
    end
    if (starting) begin
      \$30  = 6'h00;
    end
    if (rst) begin
      \$30  = 6'h00;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$4 ) begin end
    \$31  = r_port__addr;
    if (\$9 ) begin
      \$31  = \$12 [5:0];
    end
    if (starting) begin
      \$31  = 6'h00;
    end
    if (rst) begin
      \$31  = 6'h00;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$4 ) begin end
    \$32  = inner_level;
    if (\$18 ) begin
      \$32  = \$19 [5:0];
    end
    if (\$25 ) begin
      \$32  = \$26 [5:0];
    end
    if (starting) begin
      \$32  = 6'h00;
    end
    if (rst) begin
      \$32  = 6'h00;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$4 ) begin end
    \$33  = r_rdy;
    if (\$29 ) begin
      \$33  = 1'h1;
    end else if (r_en) begin
      \$33  = 1'h0;
    end
    if (starting) begin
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
module \ppmrx_core.replies (rst, checksum, r_level, r_data, most, read, accepted, checking, waiting, running, sync_too_early, expired, symbols, errors, dropped, r_en, wanted, uart_tx, clk);
  reg \$auto$verilog_backend.cc:2542:dump_module$5  = 0;
  input rst;
  wire rst;
  input [31:0] checksum;
  wire [31:0] checksum;
  input [6:0] r_level;
  wire [6:0] r_level;
  input [15:0] r_data;
  wire [15:0] r_data;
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
  input running;
  wire running;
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
  wire \$10 ;
  wire \$11 ;
  wire [16:0] \$12 ;
  wire \$13 ;
  wire \$14 ;
  wire \$15 ;
  wire \$16 ;
  wire \$17 ;
  wire \$18 ;
  reg [6:0] \$19 ;
  wire [15:0] \$2 ;
  reg [15:0] \$20 ;
  reg \$21 ;
  reg \$22 ;
  reg [15:0] \$23 ;
  reg [47:0] \$24 ;
  reg [47:0] \$25 ;
  reg [47:0] \$26 ;
  reg [31:0] \$27 ;
  reg [15:0] \$28 ;
  reg [7:0] \$29 ;
  wire [9:0] \$3 ;
  reg [31:0] \$30 ;
  reg [15:0] \$31 ;
  reg [23:0] \$32 ;
  reg [7:0] \$33 ;
  reg [7:0] \$34 ;
  reg [15:0] \$35 ;
  reg \$36 ;
  reg [8:0] \$37 ;
  reg [15:0] \$38 ;
  reg [31:0] \$39 ;
  wire \$4 ;
  reg [15:0] \$40 ;
  reg \$41 ;
  reg [1:0] \$42 ;
  wire [31:0] \$5 ;
  wire [31:0] \$6 ;
  wire \$7 ;
  wire \$8 ;
  wire [16:0] \$9 ;
  reg [15:0] \$like  = 16'h0000;
  reg [8:0] \$signal  = 9'h000;
  reg [15:0] \$signal$35  = 16'h0000;
  reg [31:0] \$signal$36  = 32'd0;
  reg [15:0] available = 16'h0000;
  reg \bit ;
  reg [1:0] fsm_state = 2'h0;
  reg [6:0] level = 7'h00;
  reg read_before = 1'h0;
  reg snapshot = 1'h0;
  reg [15:0] status_accepted = 16'h0000;
  reg [31:0] status_checksum = 32'd0;
  reg [31:0] status_clock = 32'd0;
  reg [7:0] status_dac_bits = 8'h00;
  reg [47:0] status_dropped = 48'h000000000000;
  reg [47:0] status_errors = 48'h000000000000;
  reg [15:0] status_fifo_words = 16'h0000;
  reg [7:0] status_flags = 8'h00;
  reg [15:0] status_magic = 16'h0000;
  reg [47:0] status_symbols = 48'h000000000000;
  reg [23:0] status_table_words = 24'h000000;
  reg [7:0] status_version = 8'h00;
  reg [15:0] status_words = 16'h0000;
  wire taken;
  always @(posedge clk)
    \$signal$35  <= \$38 ;
  always @(posedge clk)
    \$signal$36  <= \$39 ;
  always @(posedge clk)
    \$like  <= \$40 ;
  always @(posedge clk)
    wanted <= \$41 ;
  always @(posedge clk)
    fsm_state <= \$42 ;
  assign \$1  = level < most;
  assign \$2  = \$1  ? { 9'h000, level } : most;
  assign \$3  = \$signal  - 1'h1;
  assign \$4  = \$signal$36 [0] ^ \bit ;
  assign \$5  = \$4  ? 32'd3988292384 : 32'd0;
  assign \$6  = { 1'h0, \$signal$36 [31:1] } ^ \$5 ;
  assign \$7  = ! \$signal ;
  assign \$8  = ! \$like ;
  assign \$9  = \$like  - 1'h1;
  assign \$10  = ! \$signal ;
  assign \$11  = ! \$like ;
  assign \$12  = \$like  - 1'h1;
  assign \$13  = ! \$signal ;
  assign \$14  = ~ \$signal$36 [0];
  assign \$15  = ! fsm_state;
  assign \$16  = fsm_state == 1'h1;
  assign \$17  = fsm_state == 2'h2;
  assign \$18  = fsm_state == 2'h3;
  always @(posedge clk)
    level <= \$19 ;
  always @(posedge clk)
    available <= \$20 ;
  always @(posedge clk)
    read_before <= \$21 ;
  always @(posedge clk)
    snapshot <= \$22 ;
  always @(posedge clk)
    status_words <= \$23 ;
  always @(posedge clk)
    status_dropped <= \$24 ;
  always @(posedge clk)
    status_errors <= \$25 ;
  always @(posedge clk)
    status_symbols <= \$26 ;
  always @(posedge clk)
    status_checksum <= \$27 ;
  always @(posedge clk)
    status_accepted <= \$28 ;
  always @(posedge clk)
    status_flags <= \$29 ;
  always @(posedge clk)
    status_clock <= \$30 ;
  always @(posedge clk)
    status_fifo_words <= \$31 ;
  always @(posedge clk)
    status_table_words <= \$32 ;
  always @(posedge clk)
    status_dac_bits <= \$33 ;
  always @(posedge clk)
    status_version <= \$34 ;
  always @(posedge clk)
    status_magic <= \$35 ;
  always @(posedge clk)
    r_en <= \$36 ;
  always @(posedge clk)
    \$signal  <= \$37 ;
  \ppmrx_core.replies.uart  uart (
    .\bit (\bit ),
    .clk(clk),
    .rst(rst),
    .taken(taken),
    .uart_tx(uart_tx),
    .wanted(wanted)
  );
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$5 ) begin end
    \$39  = \$signal$36 ;
    if (taken) begin
      \$39  = \$6 ;
    end
    (* full_case = 1 *)
    casez (fsm_state)
      2'h0:
          \$39  = 32'd4294967295;
      2'h1:
          /* empty */;
      2'h3:
          /* empty */;
      2'h2:
          if (taken) begin
            \$39  = { 1'h0, \$signal$36 [31:1] };
          end
    endcase
    if (rst) begin
      \$39  = 32'd0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$5 ) begin end
    \$40  = \$like ;
    casez (fsm_state)
      2'h0:
          \$40  = available;
      2'h1:
          if (\$7 ) begin
            (* full_case = 1 *)
            if (\$8 ) begin
            end else begin
              \$40  = \$9 [15:0];
            end
          end
      2'h3:
          if (\$10 ) begin
            (* full_case = 1 *)
            if (\$11 ) begin
            end else begin
              \$40  = \$12 [15:0];
            end
          end
    endcase
    if (rst) begin
      \$40  = 16'h0000;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$5 ) begin end
    \$41  = wanted;
    (* full_case = 1 *)
    casez (fsm_state)
      2'h0:
          if (snapshot) begin
            \$41  = 1'h1;
          end
      2'h1:
          /* empty */;
      2'h3:
          /* empty */;
      2'h2:
          if (\$13 ) begin
            \$41  = 1'h0;
          end
    endcase
    if (rst) begin
      \$41  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$5 ) begin end
    \$42  = fsm_state;
    (* full_case = 1 *)
    casez (fsm_state)
      2'h0:
          if (snapshot) begin
            \$42  = 2'h1;
          end
      2'h1:
          if (\$7 ) begin
            (* full_case = 1 *)
            if (\$8 ) begin
              \$42  = 2'h2;
            end else begin
              \$42  = 2'h3;
            end
          end
      2'h3:
          if (\$10 ) begin
            (* full_case = 1 *)
            if (\$11 ) begin
              \$42  = 2'h2;
            end else begin
              \$42  = 2'h3;
            end
          end
      2'h2:
          if (\$13 ) begin
            \$42  = 2'h0;
          end
    endcase
    if (rst) begin
      \$42  = 2'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$5 ) begin end
    \bit  = 1'h0;
    (* full_case = 1 *)
    casez (fsm_state)
      2'h0:
          /* empty */;
      2'h1:
          \bit  = status_magic[0];
      2'h3:
          \bit  = \$signal$35 [0];
      2'h2:
          \bit  = \$14 ;
    endcase
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$5 ) begin end
    \$19  = r_level;
    if (rst) begin
      \$19  = 7'h00;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$5 ) begin end
    \$20  = \$2 ;
    if (rst) begin
      \$20  = 16'h0000;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$5 ) begin end
    \$21  = read;
    if (rst) begin
      \$21  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$5 ) begin end
    \$22  = read_before;
    if (rst) begin
      \$22  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$5 ) begin end
    \$23  = status_words;
    if (snapshot) begin
      \$23  = available;
    end else if (taken) begin
      \$23  = { 1'h0, status_words[15:1] };
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$5 ) begin end
    \$24  = status_dropped;
    if (snapshot) begin
      \$24  = dropped;
    end else if (taken) begin
      \$24  = { status_words[0], status_dropped[47:1] };
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$5 ) begin end
    \$25  = status_errors;
    if (snapshot) begin
      \$25  = errors;
    end else if (taken) begin
      \$25  = { status_dropped[0], status_errors[47:1] };
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$5 ) begin end
    \$26  = status_symbols;
    if (snapshot) begin
      \$26  = symbols;
    end else if (taken) begin
      \$26  = { status_errors[0], status_symbols[47:1] };
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$5 ) begin end
    \$27  = status_checksum;
    if (snapshot) begin
      \$27  = checksum;
    end else if (taken) begin
      \$27  = { status_symbols[0], status_checksum[31:1] };
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$5 ) begin end
    \$28  = status_accepted;
    if (snapshot) begin
      \$28  = accepted;
    end else if (taken) begin
      \$28  = { status_checksum[0], status_accepted[15:1] };
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$5 ) begin end
    \$29  = status_flags;
    if (snapshot) begin
      \$29  = { 3'h0, expired, sync_too_early, waiting, checking, running };
    end else if (taken) begin
      \$29  = { status_accepted[0], status_flags[7:1] };
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$5 ) begin end
    \$30  = status_clock;
    if (snapshot) begin
      \$30  = 32'd8000000;
    end else if (taken) begin
      \$30  = { status_flags[0], status_clock[31:1] };
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$5 ) begin end
    \$31  = status_fifo_words;
    if (snapshot) begin
      \$31  = 16'h0040;
    end else if (taken) begin
      \$31  = { status_clock[0], status_fifo_words[15:1] };
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$5 ) begin end
    \$32  = status_table_words;
    if (snapshot) begin
      \$32  = 24'h000020;
    end else if (taken) begin
      \$32  = { status_fifo_words[0], status_table_words[23:1] };
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$5 ) begin end
    \$33  = status_dac_bits;
    if (snapshot) begin
      \$33  = 8'h08;
    end else if (taken) begin
      \$33  = { status_table_words[0], status_dac_bits[7:1] };
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$5 ) begin end
    \$34  = status_version;
    if (snapshot) begin
      \$34  = 8'h01;
    end else if (taken) begin
      \$34  = { status_dac_bits[0], status_version[7:1] };
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$5 ) begin end
    \$35  = status_magic;
    if (snapshot) begin
      \$35  = 16'h5850;
    end else if (taken) begin
      \$35  = { status_version[0], status_magic[15:1] };
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$5 ) begin end
    \$36  = 1'h0;
    casez (fsm_state)
      2'h0:
          /* empty */;
      2'h1:
          if (\$7 ) begin
            (* full_case = 1 *)
            if (\$8 ) begin
            end else begin
              \$36  = 1'h1;
            end
          end
      2'h3:
          if (\$10 ) begin
            (* full_case = 1 *)
            if (\$11 ) begin
            end else begin
              \$36  = 1'h1;
            end
          end
    endcase
    if (rst) begin
      \$36  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$5 ) begin end
    \$37  = \$signal ;
    if (taken) begin
      \$37  = \$3 [8:0];
    end
    casez (fsm_state)
      2'h0:
          \$37  = 9'h140;
      2'h1:
          if (\$7 ) begin
            (* full_case = 1 *)
            if (\$8 ) begin
              \$37  = 9'h020;
            end else begin
              \$37  = 9'h010;
            end
          end
      2'h3:
          if (\$10 ) begin
            (* full_case = 1 *)
            if (\$11 ) begin
              \$37  = 9'h020;
            end else begin
              \$37  = 9'h010;
            end
          end
    endcase
    if (rst) begin
      \$37  = 9'h000;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$5 ) begin end
    \$38  = \$signal$35 ;
    if (taken) begin
      \$38  = { 1'h0, \$signal$35 [15:1] };
    end
    casez (fsm_state)
      2'h0:
          /* empty */;
      2'h1:
          if (\$7 ) begin
            (* full_case = 1 *)
            if (\$8 ) begin
            end else begin
              \$38  = r_data;
            end
          end
      2'h3:
          if (\$10 ) begin
            (* full_case = 1 *)
            if (\$11 ) begin
            end else begin
              \$38  = r_data;
            end
          end
    endcase
    if (rst) begin
      \$38  = 16'h0000;
    end
  end
endmodule

(* generator = "Amaranth" *)
module \ppmrx_core.replies.uart (rst, wanted, \bit , taken, uart_tx, clk);
  reg \$auto$verilog_backend.cc:2542:dump_module$6  = 0;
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
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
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
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
    \$8  = \$1 [2:0];
    if (\$2 ) begin
      \$8  = 3'h7;
    end
    if (rst) begin
      \$8  = 3'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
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
    if (\$auto$verilog_backend.cc:2542:dump_module$6 ) begin end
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
module \ppmrx_core.sequencer (clk, rst, closing, order, slices, window, blanking, guard, external_sync, seed, closed, transmit, symbol_start, admitted, starting, gate, waiting, running, sync_too_early, start, enough
, stop, accepting, symbol_sync);
  reg \$auto$verilog_backend.cc:2542:dump_module$7  = 0;
  input clk;
  wire clk;
  input rst;
  wire rst;
  output closing;
  wire closing;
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
  output [25:0] closed;
  reg [25:0] closed = 26'h0000000;
  output transmit;
  reg transmit = 1'h0;
  output symbol_start;
  reg symbol_start = 1'h0;
  output admitted;
  reg admitted = 1'h0;
  output starting;
  reg starting = 1'h0;
  output gate;
  reg gate = 1'h0;
  output waiting;
  reg waiting = 1'h0;
  output running;
  reg running = 1'h0;
  output sync_too_early;
  reg sync_too_early = 1'h0;
  input start;
  wire start;
  input enough;
  wire enough;
  input stop;
  wire stop;
  input accepting;
  wire accepting;
  input symbol_sync;
  wire symbol_sync;
  wire [24:0] \$1 ;
  wire \$10 ;
  wire \$11 ;
  wire \$12 ;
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
  reg [23:0] \$71 ;
  reg \$72 ;
  reg \$73 ;
  reg \$74 ;
  reg \$75 ;
  reg \$76 ;
  reg \$77 ;
  reg [12:0] \$78 ;
  reg \$79 ;
  wire [12:0] \$8 ;
  reg \$80 ;
  reg \$81 ;
  reg [25:0] \$82 ;
  reg [5:0] \$83 ;
  reg [11:0] \$84 ;
  reg \$85 ;
  reg \$86 ;
  reg [11:0] \$87 ;
  reg \$88 ;
  reg \$89 ;
  wire \$9 ;
  reg \$90 ;
  reg \$91 ;
  reg \$92 ;
  reg \$93 ;
  reg \$94 ;
  reg \$95 ;
  reg \$96 ;
  reg \$97 ;
  reg [23:0] \$like  = 24'h000010;
  reg \$signal  = 1'h0;
  reg [11:0] \$signal$13  = 12'h000;
  reg [11:0] \$signal$15  = 12'h000;
  reg \$signal$31  = 1'h0;
  reg \$signal$32  = 1'h0;
  wire \begin ;
  reg captured = 1'h0;
  wire \closed.captured ;
  wire \closed.final ;
  wire [11:0] \closed.sent ;
  wire [11:0] \closed.slot ;
  reg \final  = 1'h0;
  reg finishing = 1'h0;
  reg last_slice = 1'h0;
  reg [12:0] next_slot = 13'h0000;
  reg no_guard = 1'h0;
  reg pulse_next = 1'h0;
  wire reseed;
  reg short_guard = 1'h0;
  reg short_window = 1'h0;
  reg [5:0] slices_begun = 6'h01;
  wire [11:0] symbol;
  wire symbol_sync_level;
  reg symbol_sync_level_before = 1'h0;
  reg sync = 1'h0;
  assign \$3  = window == 1'h1;
  assign \$4  = guard == 1'h1;
  assign \$5  = ! guard;
  assign \$6  = ~ symbol_sync_level_before;
  assign \$7  = symbol_sync_level & \$6 ;
  assign \$8  = \$signal$13  + 1'h1;
  assign \$9  = next_slot == \$signal$15 ;
  assign \$10  = slices_begun == slices;
  assign \$11  = next_slot == order;
  assign \$12  = last_slice & \$11 ;
  assign \$13  = gate & \$signal ;
  assign \$14  = slices_begun + 1'h1;
  assign \$15  = ! symbol;
  assign \$16  = \begin  & accepting;
  assign \$17  = starting & \$signal ;
  assign \$18  = \$signal$32  & \$signal ;
  assign \$19  = waiting | \$18 ;
  assign \$20  = gate & \$signal ;
  assign \$21  = \$20  & \final ;
  assign \$22  = \$21  & no_guard;
  assign \$23  = \$19  | \$22 ;
  assign \$24  = ~ \begin ;
  assign \$25  = \$23  & \$24 ;
  assign \$26  = ~ enough;
  assign \$27  = \$25  & \$26 ;
  assign \$28  = \$17  | \$27 ;
  assign \$29  = gate & \$signal ;
  assign \$30  = ~ \final ;
  assign \$31  = \$29  & \$30 ;
  assign \$32  = \begin  | \$31 ;
  assign \$33  = \$signal$31  & \$signal ;
  assign \$34  = gate & \$signal ;
  assign \$35  = ~ no_guard;
  assign \$36  = \$34  & \$35 ;
  assign \$37  = \$signal$32  & \$signal ;
  assign \$38  = waiting | \$37 ;
  assign \$39  = gate & \$signal ;
  assign \$40  = \$39  & \final ;
  assign \$41  = \$40  & no_guard;
  assign \$42  = \$38  | \$41 ;
  assign \$43  = \$42  & enough;
  assign \$44  = ~ running;
  assign \$45  = start & \$44 ;
  assign \$46  = sync & external_sync;
  assign \$47  = \$signal$31  | gate;
  assign \$48  = \$47  | \$signal$32 ;
  assign \$49  = \$46  & \$48 ;
  assign \$50  = \$signal$32  & \$signal ;
  assign \$51  = waiting | \$50 ;
  assign \$52  = gate & \$signal ;
  assign \$53  = \$52  & \final ;
  assign \$54  = \$53  & no_guard;
  assign \$55  = \$51  | \$54 ;
  assign \$56  = ~ \$55 ;
  assign \$57  = \$49  & \$56 ;
  assign \$58  = finishing & \$signal ;
  assign \$59  = stop | \$58 ;
  assign reseed = ~ running;
  assign \$60  = \$signal$32  & \$signal ;
  assign \$61  = waiting | \$60 ;
  assign \$62  = gate & \$signal ;
  assign \$63  = \$62  & \final ;
  assign \$64  = \$63  & no_guard;
  assign \$65  = \$61  | \$64 ;
  assign \$66  = ~ enough;
  assign \$67  = \$65  & \$66 ;
  assign \$68  = ~ external_sync;
  assign \$69  = sync | \$68 ;
  assign \begin  = \$67  & \$69 ;
  assign \$70  = gate | starting;
  assign closing = \$70  & \$signal ;
  always @(posedge clk)
    \$like  <= \$71 ;
  always @(posedge clk)
    \$signal  <= \$72 ;
  always @(posedge clk)
    short_window <= \$73 ;
  always @(posedge clk)
    short_guard <= \$74 ;
  always @(posedge clk)
    no_guard <= \$75 ;
  always @(posedge clk)
    symbol_sync_level_before <= \$76 ;
  always @(posedge clk)
    sync <= \$77 ;
  always @(posedge clk)
    next_slot <= \$78 ;
  always @(posedge clk)
    pulse_next <= \$79 ;
  always @(posedge clk)
    last_slice <= \$80 ;
  always @(posedge clk)
    \final  <= \$81 ;
  always @(posedge clk)
    closed <= \$82 ;
  always @(posedge clk)
    slices_begun <= \$83 ;
  always @(posedge clk)
    \$signal$13  <= \$84 ;
  always @(posedge clk)
    transmit <= \$85 ;
  always @(posedge clk)
    captured <= \$86 ;
  always @(posedge clk)
    \$signal$15  <= \$87 ;
  always @(posedge clk)
    symbol_start <= \$88 ;
  always @(posedge clk)
    admitted <= \$89 ;
  always @(posedge clk)
    starting <= \$90 ;
  always @(posedge clk)
    \$signal$31  <= \$91 ;
  always @(posedge clk)
    gate <= \$92 ;
  always @(posedge clk)
    \$signal$32  <= \$93 ;
  always @(posedge clk)
    finishing <= \$94 ;
  always @(posedge clk)
    waiting <= \$95 ;
  always @(posedge clk)
    running <= \$96 ;
  always @(posedge clk)
    sync_too_early <= \$97 ;
  assign \$1  = \$like  - 1'h1;
  assign \$2  = \$like  == 2'h2;
  \ppmrx_core.sequencer.source  source (
    .clk(clk),
    .order(order),
    .reseed(reseed),
    .rst(rst),
    .seed(seed),
    .symbol(symbol)
  );
  \ppmrx_core.sequencer.symbol_sync_synchroniser  symbol_sync_synchroniser (
    .clk(clk),
    .rst(rst),
    .stage1(symbol_sync_level),
    .symbol_sync(symbol_sync)
  );
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$7 ) begin end
    \$71  = \$1 [23:0];
    if (\$32 ) begin
      \$71  = blanking;
    end else if (\$33 ) begin
      \$71  = window;
    end else if (\$36 ) begin
      \$71  = guard;
    end else if (\$43 ) begin
      \$71  = 24'h000020;
    end else if (\$45 ) begin
      \$71  = 24'h000020;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$7 ) begin end
    \$72  = \$2 ;
    if (\$32 ) begin
      \$72  = 1'h0;
    end else if (\$33 ) begin
      \$72  = short_window;
    end else if (\$36 ) begin
      \$72  = short_guard;
    end else if (\$43 ) begin
      \$72  = 1'h0;
    end else if (\$45 ) begin
      \$72  = 1'h0;
    end
    if (rst) begin
      \$72  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$7 ) begin end
    \$73  = \$3 ;
    if (rst) begin
      \$73  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$7 ) begin end
    \$74  = \$4 ;
    if (rst) begin
      \$74  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$7 ) begin end
    \$75  = \$5 ;
    if (rst) begin
      \$75  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$7 ) begin end
    \$76  = symbol_sync_level;
    if (rst) begin
      \$76  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$7 ) begin end
    \$77  = \$7 ;
    if (rst) begin
      \$77  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$7 ) begin end
    \$78  = \$8 ;
    if (rst) begin
      \$78  = 13'h0000;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$7 ) begin end
    \$79  = \$9 ;
    if (rst) begin
      \$79  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$7 ) begin end
    \$80  = \$10 ;
    if (rst) begin
      \$80  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$7 ) begin end
    \$81  = \$12 ;
    if (rst) begin
      \$81  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$7 ) begin end
    \$82  = closed;
    if (\$13 ) begin
      \$82 [11:0] = \$signal$13 ;
      \$82 [12] = \final ;
      \$82 [24:13] = \$signal$15 ;
      \$82 [25] = captured;
    end
    if (rst) begin
      \$82  = 26'h0000000;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$7 ) begin end
    \$83  = slices_begun;
    if (\$13 ) begin
      \$83  = \$14 [5:0];
      if (last_slice) begin
        \$83  = 6'h01;
      end
    end
    if (\begin ) begin
      \$83  = 6'h01;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$7 ) begin end
    \$84  = \$signal$13 ;
    if (\$13 ) begin
      if (last_slice) begin
        \$84  = next_slot[11:0];
      end
    end
    if (\begin ) begin
      \$84  = 12'h000;
    end
    if (rst) begin
      \$84  = 12'h000;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$7 ) begin end
    \$85  = transmit;
    if (\$13 ) begin
      if (last_slice) begin
        \$85  = pulse_next;
      end
    end
    if (\begin ) begin
      \$85  = \$15 ;
    end
    if (\$59 ) begin
      \$85  = 1'h0;
    end
    if (rst) begin
      \$85  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$7 ) begin end
    \$86  = captured;
    if (\begin ) begin
      \$86  = accepting;
    end
    if (rst) begin
      \$86  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$7 ) begin end
    \$87  = \$signal$15 ;
    if (\begin ) begin
      \$87  = symbol;
    end
    if (rst) begin
      \$87  = 12'h000;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$7 ) begin end
    \$88  = \begin ;
    if (\$59 ) begin
      \$88  = 1'h0;
    end
    if (rst) begin
      \$88  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$7 ) begin end
    \$89  = \$16 ;
    if (rst) begin
      \$89  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$7 ) begin end
    \$90  = starting;
    if (\$signal ) begin
      \$90  = 1'h0;
    end
    if (\$32 ) begin
    end else if (\$33 ) begin
    end else if (\$36 ) begin
    end else if (\$43 ) begin
    end else if (\$45 ) begin
      \$90  = 1'h1;
    end
    if (\$59 ) begin
      \$90  = 1'h0;
    end
    if (rst) begin
      \$90  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$7 ) begin end
    \$91  = \$signal$31 ;
    if (\$signal ) begin
      \$91  = 1'h0;
    end
    if (\$32 ) begin
      \$91  = 1'h1;
    end
    if (\$59 ) begin
      \$91  = 1'h0;
    end
    if (rst) begin
      \$91  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$7 ) begin end
    \$92  = gate;
    if (\$signal ) begin
      \$92  = 1'h0;
    end
    if (\$32 ) begin
    end else if (\$33 ) begin
      \$92  = 1'h1;
    end
    if (\$59 ) begin
      \$92  = 1'h0;
    end
    if (rst) begin
      \$92  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$7 ) begin end
    \$93  = \$signal$32 ;
    if (\$signal ) begin
      \$93  = 1'h0;
    end
    if (\$32 ) begin
    end else if (\$33 ) begin
    end else if (\$36 ) begin
      \$93  = 1'h1;
    end
    if (\$59 ) begin
      \$93  = 1'h0;
    end
    if (rst) begin
      \$93  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$7 ) begin end
    \$94  = finishing;
    if (\$signal ) begin
      \$94  = 1'h0;
    end
    if (\$32 ) begin
    end else if (\$33 ) begin
    end else if (\$36 ) begin
    end else if (\$43 ) begin
      \$94  = 1'h1;
    end
    if (\$59 ) begin
      \$94  = 1'h0;
    end
    if (rst) begin
      \$94  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$7 ) begin end
    \$95  = \$28 ;
    if (\$59 ) begin
      \$95  = 1'h0;
    end
    if (rst) begin
      \$95  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$7 ) begin end
    \$96  = running;
    if (\$32 ) begin
    end else if (\$33 ) begin
    end else if (\$36 ) begin
    end else if (\$43 ) begin
    end else if (\$45 ) begin
      \$96  = 1'h1;
    end
    if (\$59 ) begin
      \$96  = 1'h0;
    end
    if (rst) begin
      \$96  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$7 ) begin end
    \$97  = sync_too_early;
    if (\$32 ) begin
    end else if (\$33 ) begin
    end else if (\$36 ) begin
    end else if (\$43 ) begin
    end else if (\$45 ) begin
      \$97  = 1'h0;
    end
    if (\$57 ) begin
      \$97  = 1'h1;
    end
    if (rst) begin
      \$97  = 1'h0;
    end
  end
  assign \closed.slot  = closed[11:0];
  assign \closed.final  = closed[12];
  assign \closed.sent  = closed[24:13];
  assign \closed.captured  = closed[25];
endmodule

(* generator = "Amaranth" *)
module \ppmrx_core.sequencer.source (rst, reseed, order, seed, symbol, clk);
  reg \$auto$verilog_backend.cc:2542:dump_module$8  = 0;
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
  wire \$22 ;
  reg [63:0] \$23 ;
  reg [11:0] \$24 ;
  reg [11:0] \$25 ;
  reg [11:0] \$26 ;
  reg [11:0] \$27 ;
  wire [63:0] \$3 ;
  wire [63:0] \$4 ;
  wire [63:0] \$5 ;
  wire [63:0] \$6 ;
  wire [63:0] \$7 ;
  wire [13:0] \$8 ;
  wire \$9 ;
  reg [11:0] draw = 12'h000;
  reg [11:0] highest = 12'h000;
  reg [11:0] mask = 12'h000;
  reg [63:0] state = 64'h0000000000000000;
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
  assign \$22  = draw < order;
  always @(posedge clk)
    state <= \$23 ;
  always @(posedge clk)
    highest <= \$24 ;
  always @(posedge clk)
    mask <= \$25 ;
  always @(posedge clk)
    draw <= \$26 ;
  always @(posedge clk)
    symbol <= \$27 ;
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$8 ) begin end
    \$23  = \$7 ;
    if (reseed) begin
      \$23  = { 16'h9e37, seed };
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$8 ) begin end
    \$24  = \$8 [11:0];
    if (rst) begin
      \$24  = 12'h000;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$8 ) begin end
    \$25  = { \$20 , \$19 , \$18 , \$17 , \$16 , \$15 , \$14 , \$13 , \$12 , \$11 , \$10 , \$9  };
    if (rst) begin
      \$25  = 12'h000;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$8 ) begin end
    \$26  = \$21 ;
    if (rst) begin
      \$26  = 12'h000;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$8 ) begin end
    \$27  = symbol;
    if (\$22 ) begin
      \$27  = draw;
    end
    if (rst) begin
      \$27  = 12'h000;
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
module \ppmrx_core.store (rst, checksum, read_port__data, value, stop, rewind, _write_port__en, \checksum$13 , checking, scan_address, scanned, read_port__addr, clk);
  reg \$auto$verilog_backend.cc:2542:dump_module$9  = 0;
  input rst;
  wire rst;
  output [31:0] checksum;
  wire [31:0] checksum;
  output [13:0] read_port__data;
  wire [13:0] read_port__data;
  input [47:0] value;
  wire [47:0] value;
  input stop;
  wire stop;
  input rewind;
  wire rewind;
  input _write_port__en;
  wire _write_port__en;
  input \checksum$13 ;
  wire \checksum$13 ;
  output checking;
  reg checking = 1'h0;
  output [4:0] scan_address;
  reg [4:0] scan_address = 5'h00;
  input [13:0] scanned;
  wire [13:0] scanned;
  input [4:0] read_port__addr;
  wire [4:0] read_port__addr;
  input clk;
  wire clk;
  wire [5:0] \$1 ;
  wire [31:0] \$10 ;
  wire [6:0] \$11 ;
  wire [6:0] \$12 ;
  wire [5:0] \$13 ;
  reg [4:0] \$14 ;
  reg \$15 ;
  reg \$16 ;
  reg [5:0] \$17 ;
  reg [31:0] \$18 ;
  reg [4:0] \$19 ;
  wire \$2 ;
  reg [5:0] \$20 ;
  reg [13:0] \$21 ;
  wire \$3 ;
  wire \$4 ;
  wire \$5 ;
  wire \$6 ;
  wire \$7 ;
  wire \$8 ;
  wire [31:0] \$9 ;
  reg [31:0] \$signal  = 32'd0;
  reg [5:0] \$signal$15  = 6'h00;
  reg [4:0] _write_port__addr = 5'h00;
  wire [13:0] _write_port__data;
  (* init = 5'h00 *)
  wire [4:0] address;
  wire append;
  reg finished = 1'h0;
  reg [5:0] left = 6'h00;
  reg [13:0] word = 14'h0000;
  (* no_rw_check = 1 *)
  reg [13:0] words [31:0];
  initial $readmemh("ppmrx_table.mem", words, 0, 31);
  always @(posedge clk) begin
    if (_write_port__en)
      words[_write_port__addr] <= value[13:0];
  end
  reg [13:0] _0_;
  always @(posedge clk) begin
    _0_ <= words[read_port__addr];
  end
  assign read_port__data = _0_;
  assign checksum = ~ \$signal ;
  assign \$1  = _write_port__addr + 1'h1;
  assign \$2  = ! left;
  assign \$3  = ! \$signal$15 ;
  assign \$4  = finished & \$3 ;
  assign \$5  = stop | \$4 ;
  assign \$6  = | \$signal$15 ;
  assign \$7  = ! value[5:0];
  assign \$8  = \$signal [0] ^ word[0];
  assign \$9  = \$8  ? 32'd3988292384 : 32'd0;
  assign \$10  = { 1'h0, \$signal [31:1] } ^ \$9 ;
  assign \$11  = \$signal$15  - 1'h1;
  assign \$12  = left - 1'h1;
  assign \$13  = scan_address + 1'h1;
  always @(posedge clk)
    _write_port__addr <= \$14 ;
  always @(posedge clk)
    finished <= \$15 ;
  always @(posedge clk)
    checking <= \$16 ;
  always @(posedge clk)
    left <= \$17 ;
  always @(posedge clk)
    \$signal  <= \$18 ;
  always @(posedge clk)
    scan_address <= \$19 ;
  always @(posedge clk)
    \$signal$15  <= \$20 ;
  always @(posedge clk)
    word <= \$21 ;
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$9 ) begin end
    \$14  = _write_port__addr;
    if (rewind) begin
      \$14  = 5'h00;
    end else if (_write_port__en) begin
      \$14  = \$1 [4:0];
    end
    if (rst) begin
      \$14  = 5'h00;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$9 ) begin end
    \$15  = \$2 ;
    if (\checksum$13 ) begin
      \$15  = \$7 ;
    end
    if (rst) begin
      \$15  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$9 ) begin end
    \$16  = checking;
    if (\checksum$13 ) begin
      \$16  = 1'h1;
    end else if (\$5 ) begin
      \$16  = 1'h0;
    end
    if (rst) begin
      \$16  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$9 ) begin end
    \$17  = left;
    if (\checksum$13 ) begin
      \$17  = value[5:0];
    end else if (\$5 ) begin
    end else if (\$6 ) begin
    end else if (checking) begin
      \$17  = \$12 [5:0];
    end
    if (rst) begin
      \$17  = 6'h00;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$9 ) begin end
    \$18  = \$signal ;
    if (\checksum$13 ) begin
      \$18  = 32'd4294967295;
    end else if (\$5 ) begin
    end else if (\$6 ) begin
      \$18  = \$10 ;
    end
    if (rst) begin
      \$18  = 32'd0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$9 ) begin end
    \$19  = scan_address;
    if (\checksum$13 ) begin
    end else if (\$5 ) begin
      \$19  = 5'h00;
    end else if (\$6 ) begin
    end else if (checking) begin
      \$19  = \$13 [4:0];
    end
    if (rst) begin
      \$19  = 5'h00;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$9 ) begin end
    \$20  = \$signal$15 ;
    if (\checksum$13 ) begin
    end else if (\$5 ) begin
      \$20  = 6'h00;
    end else if (\$6 ) begin
      \$20  = \$11 [5:0];
    end else if (checking) begin
      \$20  = 6'h30;
    end
    if (rst) begin
      \$20  = 6'h00;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$9 ) begin end
    \$21  = word;
    if (\checksum$13 ) begin
    end else if (\$5 ) begin
    end else if (\$6 ) begin
      \$21  = { 1'h0, word[13:1] };
    end else if (checking) begin
      \$21  = scanned;
    end
    if (rst) begin
      \$21  = 14'h0000;
    end
  end
  assign address = _write_port__addr;
  assign _write_port__data = value[13:0];
  assign append = _write_port__en;
endmodule

(* generator = "Amaranth" *)
module \ppmrx_core.supervisor (clk, rst, busy, value, \start$5 , \stop$23 , watchdog, heard, admitted, starting, running, start, expired, enough, stop, enable);
  reg \$auto$verilog_backend.cc:2542:dump_module$10  = 0;
  input clk;
  wire clk;
  input rst;
  wire rst;
  input busy;
  wire busy;
  input [47:0] value;
  wire [47:0] value;
  input \start$5 ;
  wire \start$5 ;
  input \stop$23 ;
  wire \stop$23 ;
  input [47:0] watchdog;
  wire [47:0] watchdog;
  input heard;
  wire heard;
  input admitted;
  wire admitted;
  input starting;
  wire starting;
  input running;
  wire running;
  output start;
  reg start = 1'h0;
  output expired;
  reg expired = 1'h0;
  output enough;
  reg enough = 1'h0;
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
  wire [48:0] \$16 ;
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
  reg \$26 ;
  reg \$27 ;
  reg [47:0] \$28 ;
  reg \$29 ;
  wire \$3 ;
  reg \$30 ;
  reg \$31 ;
  reg \$32 ;
  reg \$33 ;
  reg [47:0] \$34 ;
  reg \$35 ;
  reg \$36 ;
  reg \$37 ;
  wire \$4 ;
  wire \$5 ;
  wire [48:0] \$6 ;
  wire \$7 ;
  wire \$8 ;
  wire \$9 ;
  reg [47:0] \$signal  = 48'h000000000000;
  reg \$signal$14  = 1'h0;
  wire enable_level;
  reg hosted = 1'h0;
  reg none_left = 1'h0;
  reg [47:0] patience = 48'h000000000000;
  reg silent = 1'h0;
  reg was_enabled = 1'h0;
  reg watching = 1'h0;
  assign \$1  = ~ was_enabled;
  assign \$2  = enable_level & \$1 ;
  assign \$3  = ~ busy;
  assign \$4  = \$2  & \$3 ;
  assign \$5  = \start$5  | \$4 ;
  assign \$6  = \$signal  - 1'h1;
  assign \$7  = ~ was_enabled;
  assign \$8  = enable_level & \$7 ;
  assign \$9  = ~ busy;
  assign \$10  = \$8  & \$9 ;
  assign \$11  = \start$5  | \$10 ;
  assign \$12  = ! \$signal ;
  assign \$13  = ~ none_left;
  assign \$14  = hosted & \$13 ;
  assign \$15  = \$signal$14  & none_left;
  assign \$16  = patience - 1'h1;
  assign \$17  = hosted & running;
  assign \$18  = | watchdog;
  assign \$19  = \$17  & \$18 ;
  assign \$20  = ! patience;
  assign \$21  = watching & \$20 ;
  assign \$22  = ~ enable_level;
  assign \$23  = was_enabled & \$22 ;
  assign \$24  = \stop$23  | \$23 ;
  assign \$25  = \$24  | silent;
  always @(posedge clk)
    was_enabled <= \$26 ;
  always @(posedge clk)
    start <= \$27 ;
  always @(posedge clk)
    \$signal  <= \$28 ;
  always @(posedge clk)
    hosted <= \$29 ;
  always @(posedge clk)
    expired <= \$30 ;
  always @(posedge clk)
    none_left <= \$31 ;
  always @(posedge clk)
    \$signal$14  <= \$32 ;
  always @(posedge clk)
    enough <= \$33 ;
  always @(posedge clk)
    patience <= \$34 ;
  always @(posedge clk)
    watching <= \$35 ;
  always @(posedge clk)
    silent <= \$36 ;
  always @(posedge clk)
    stop <= \$37 ;
  \ppmrx_core.supervisor.enable_synchroniser  enable_synchroniser (
    .clk(clk),
    .enable(enable),
    .rst(rst),
    .stage1(enable_level)
  );
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$10 ) begin end
    \$26  = enable_level;
    if (rst) begin
      \$26  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$10 ) begin end
    \$27  = \$5 ;
    if (rst) begin
      \$27  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$10 ) begin end
    \$28  = \$signal ;
    if (admitted) begin
      \$28  = \$6 [47:0];
    end
    if (\start$5 ) begin
      \$28  = value;
    end
    if (rst) begin
      \$28  = 48'h000000000000;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$10 ) begin end
    \$29  = hosted;
    if (\$11 ) begin
      \$29  = \start$5 ;
    end
    if (rst) begin
      \$29  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$10 ) begin end
    \$30  = expired;
    if (\$11 ) begin
      \$30  = 1'h0;
    end
    if (silent) begin
      \$30  = 1'h1;
    end
    if (rst) begin
      \$30  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$10 ) begin end
    \$31  = \$12 ;
    if (rst) begin
      \$31  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$10 ) begin end
    \$32  = \$signal$14 ;
    if (starting) begin
      \$32  = \$14 ;
    end
    if (rst) begin
      \$32  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$10 ) begin end
    \$33  = \$15 ;
    if (rst) begin
      \$33  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$10 ) begin end
    \$34  = \$16 [47:0];
    if (heard) begin
      \$34  = watchdog;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$10 ) begin end
    \$35  = \$19 ;
    if (rst) begin
      \$35  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$10 ) begin end
    \$36  = \$21 ;
    if (rst) begin
      \$36  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$10 ) begin end
    \$37  = \$25 ;
    if (rst) begin
      \$37  = 1'h0;
    end
  end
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
module \ppmrx_core.walker (clk, rst, read_port__data, closing, park, resolution, scan_address, closed, gate, running, current, dac_strobe, counted, dac, address, outcome, decision_valid, decision, detector);
  reg \$auto$verilog_backend.cc:2542:dump_module$11  = 0;
  input clk;
  wire clk;
  input rst;
  wire rst;
  input [13:0] read_port__data;
  wire [13:0] read_port__data;
  input closing;
  wire closing;
  input [7:0] park;
  wire [7:0] park;
  input [4:0] resolution;
  wire [4:0] resolution;
  input [4:0] scan_address;
  wire [4:0] scan_address;
  input [25:0] closed;
  wire [25:0] closed;
  input gate;
  wire gate;
  input running;
  wire running;
  output [13:0] current;
  reg [13:0] current = 14'h0000;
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
  input detector;
  wire detector;
  wire \$1 ;
  wire \$10 ;
  wire [13:0] \$11 ;
  wire [13:0] \$12 ;
  wire [13:0] \$13 ;
  wire [5:0] \$14 ;
  wire [5:0] \$15 ;
  wire [5:0] \$16 ;
  wire \$17 ;
  wire [11:0] \$18 ;
  wire [11:0] \$19 ;
  wire \$2 ;
  wire \$20 ;
  wire \$21 ;
  wire \$22 ;
  wire \$23 ;
  wire \$24 ;
  wire \$25 ;
  reg \$26 ;
  reg \$27 ;
  reg \$28 ;
  reg \$29 ;
  wire \$3 ;
  reg \$30 ;
  reg \$31 ;
  reg \$32 ;
  reg \$33 ;
  reg \$34 ;
  reg [13:0] \$35 ;
  reg [13:0] \$36 ;
  reg \$37 ;
  reg \$38 ;
  reg [7:0] \$39 ;
  wire \$4 ;
  reg [4:0] \$40 ;
  reg \$41 ;
  reg [4:0] \$42 ;
  reg [4:0] \$43 ;
  reg \$44 ;
  reg \$45 ;
  reg [11:0] \$46 ;
  reg [11:0] \$47 ;
  reg \$48 ;
  wire \$5 ;
  wire \$6 ;
  wire \$7 ;
  wire \$8 ;
  wire \$9 ;
  reg [4:0] \$like  = 5'h00;
  reg \$signal  = 1'h0;
  reg addressed = 1'h0;
  reg [13:0] ahead = 14'h0000;
  wire [7:0] \ahead.code ;
  wire [4:0] \ahead.next ;
  wire \ahead.take ;
  reg below_top = 1'h0;
  wire click;
  wire \closed.captured ;
  wire \closed.final ;
  wire [11:0] \closed.sent ;
  wire [11:0] \closed.slot ;
  reg closing_0 = 1'h0;
  reg closing_1 = 1'h0;
  wire [7:0] \current.code ;
  wire [4:0] \current.next ;
  wire \current.take ;
  wire detector_level;
  reg detector_level_before = 1'h0;
  reg filling = 1'h0;
  reg fresh = 1'h1;
  reg gate_0 = 1'h0;
  reg gate_1 = 1'h0;
  reg [11:0] guess = 12'h000;
  (* init = 5'h00 *)
  wire [4:0] read_port__addr;
  (* init = 14'h0000 *)
  wire [13:0] scanned;
  reg stepping = 1'h0;
  reg take = 1'h0;
  always @(posedge clk)
    counted <= \$38 ;
  always @(posedge clk)
    dac <= \$39 ;
  always @(posedge clk)
    address <= \$40 ;
  always @(posedge clk)
    take <= \$41 ;
  always @(posedge clk)
    outcome <= \$42 ;
  always @(posedge clk)
    \$like  <= \$43 ;
  always @(posedge clk)
    \$signal  <= \$44 ;
  always @(posedge clk)
    decision_valid <= \$45 ;
  always @(posedge clk)
    guess <= \$46 ;
  always @(posedge clk)
    decision <= \$47 ;
  always @(posedge clk)
    fresh <= \$48 ;
  assign \$1  = closing & running;
  assign \$2  = closing_0 & running;
  assign \$3  = \$like  != resolution;
  assign \$4  = closing_1 | addressed;
  assign \$5  = click | filling;
  assign \$6  = ~ \$signal ;
  assign \$7  = \$5  | \$6 ;
  assign \$8  = closing_1 & \$signal ;
  assign \$9  = ~ \$signal ;
  assign \$10  = click | stepping;
  assign \$11  = click ? ahead : current;
  assign \$12  = click ? ahead : current;
  assign \$13  = click ? ahead : current;
  assign \$14  = \$like  + click;
  assign \$15  = address + 1'h1;
  assign \$16  = \$like  + click;
  assign \$17  = counted & closed[12];
  assign \$18  = take ? closed[11:0] : guess;
  assign \$19  = take ? closed[11:0] : guess;
  assign \$20  = ~ running;
  assign \$21  = dac != park;
  assign \$22  = fresh | \$21 ;
  assign \$23  = ~ detector_level_before;
  assign \$24  = detector_level & \$23 ;
  assign \$25  = \$24  & gate_1;
  assign click = \$25  & below_top;
  always @(posedge clk)
    gate_0 <= \$26 ;
  always @(posedge clk)
    closing_0 <= \$27 ;
  always @(posedge clk)
    gate_1 <= \$28 ;
  always @(posedge clk)
    closing_1 <= \$29 ;
  always @(posedge clk)
    below_top <= \$30 ;
  always @(posedge clk)
    detector_level_before <= \$31 ;
  always @(posedge clk)
    addressed <= \$32 ;
  always @(posedge clk)
    stepping <= \$33 ;
  always @(posedge clk)
    filling <= \$34 ;
  always @(posedge clk)
    current <= \$35 ;
  always @(posedge clk)
    ahead <= \$36 ;
  always @(posedge clk)
    dac_strobe <= \$37 ;
  \ppmrx_core.walker.detector_synchroniser  detector_synchroniser (
    .clk(clk),
    .detector(detector),
    .rst(rst),
    .stage1(detector_level)
  );
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$11 ) begin end
    \$39  = dac;
    if (closing_1) begin
      \$39  = \$11 [7:0];
    end
    if (\$20 ) begin
      \$39  = park;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$11 ) begin end
    \$40  = address;
    if (closing_1) begin
      \$40  = \$12 [12:8];
    end else if (\$9 ) begin
      \$40  = scan_address;
    end else if (\$10 ) begin
      \$40  = \$15 [4:0];
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$11 ) begin end
    \$41  = take;
    if (closing_1) begin
      \$41  = \$13 [13];
    end
    if (rst) begin
      \$41  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$11 ) begin end
    \$42  = outcome;
    if (closing_1) begin
      \$42  = \$14 [4:0];
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$11 ) begin end
    \$43  = \$like ;
    if (closing_1) begin
      \$43  = 5'h00;
    end else if (\$9 ) begin
    end else if (\$10 ) begin
      \$43  = \$16 [4:0];
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$11 ) begin end
    \$44  = \$signal ;
    if (closing_1) begin
      \$44  = 1'h1;
    end
    if (\$20 ) begin
      \$44  = 1'h0;
    end
    if (rst) begin
      \$44  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$11 ) begin end
    \$45  = \$17 ;
    if (rst) begin
      \$45  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$11 ) begin end
    \$46  = guess;
    if (counted) begin
      \$46  = \$18 ;
    end
    if (rst) begin
      \$46  = 12'h000;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$11 ) begin end
    \$47  = decision;
    if (counted) begin
      if (closed[12]) begin
        \$47  = \$19 ;
      end
    end
    if (rst) begin
      \$47  = 12'h000;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$11 ) begin end
    \$48  = 1'h0;
    if (rst) begin
      \$48  = 1'h1;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$11 ) begin end
    \$26  = gate;
    if (rst) begin
      \$26  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$11 ) begin end
    \$27  = \$1 ;
    if (rst) begin
      \$27  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$11 ) begin end
    \$28  = gate_0;
    if (rst) begin
      \$28  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$11 ) begin end
    \$29  = \$2 ;
    if (rst) begin
      \$29  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$11 ) begin end
    \$30  = \$3 ;
    if (rst) begin
      \$30  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$11 ) begin end
    \$31  = detector_level;
    if (rst) begin
      \$31  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$11 ) begin end
    \$32  = closing_1;
    if (rst) begin
      \$32  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$11 ) begin end
    \$33  = \$4 ;
    if (rst) begin
      \$33  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$11 ) begin end
    \$34  = stepping;
    if (rst) begin
      \$34  = 1'h0;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$11 ) begin end
    \$35  = current;
    if (\$7 ) begin
      \$35  = ahead;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$11 ) begin end
    \$36  = ahead;
    if (\$7 ) begin
      \$36  = read_port__data;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$11 ) begin end
    \$37  = closing_1;
    if (\$20 ) begin
      \$37  = \$22 ;
    end
  end
  always @* begin
    if (\$auto$verilog_backend.cc:2542:dump_module$11 ) begin end
    \$38  = \$8 ;
    if (\$20 ) begin
      \$38  = 1'h0;
    end
    if (rst) begin
      \$38  = 1'h0;
    end
  end
  assign read_port__addr = address;
  assign scanned = current;
  assign \current.code  = current[7:0];
  assign \current.next  = current[12:8];
  assign \current.take  = current[13];
  assign \ahead.code  = ahead[7:0];
  assign \ahead.next  = ahead[12:8];
  assign \ahead.take  = ahead[13];
  assign \closed.slot  = closed[11:0];
  assign \closed.final  = closed[12];
  assign \closed.sent  = closed[24:13];
  assign \closed.captured  = closed[25];
endmodule

(* generator = "Amaranth" *)
module \ppmrx_core.walker.detector_synchroniser (clk, rst, stage1, detector);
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
