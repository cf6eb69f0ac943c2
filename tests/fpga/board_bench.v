// The board's top level, wired to an AD9767 and to random clicks. It prints each gate's level
// and count. The DAC's figures are those of its data sheet.
`timescale 1ns / 1ps

module ad9767(input [7:0] data, input wrt, clk, output reg [7:0] level);
  reg [7:0] input_latch, dac_latch;
  realtime changed = -99, written = -99, clocked = -99;
  integer settling;
  initial if (!$value$plusargs("settling=%d", settling)) settling = 36;

  always @(data) begin
    changed = $realtime;
    if (changed - written < 1.5) $display("FAIL: hold");
  end
  always @(posedge wrt) if (wrt === 1) begin
    written = $realtime;
    if (written - changed < 2) $display("FAIL: setup");
    input_latch <= data;
  end
  always @(negedge wrt) if ($realtime - written < 3.5) $display("FAIL: WRT pulse");
  always @(posedge clk) if (clk === 1) begin
    clocked = $realtime;
    if (clocked > written && clocked - written < 2) $display("FAIL: CLK just after WRT");
    dac_latch <= input_latch;
  end
  always @(negedge clk) if ($realtime - clocked < 3.5) $display("FAIL: CLK pulse");
  always @(dac_latch) begin
    $display("latched %0d", dac_latch);
    level = 8'bx;
    level <= #(settling) dac_latch;
  end
endmodule

module bench;
  reg crystal = 0, detector = 0, enable = 0, was_high = 0;
  wire [7:0] data, level;
  wire [9:0] phase;
  wire gate, wrt, clk;
  wire crystal_pin = crystal, detector_pin = detector, enable_pin = enable;
  wire [3:0] leds;
  wire [1:0] esp32;
  wire low = 0, high = 1;
  integer count = 0;

  ppmrx_top top(
    .clk25_0__io(crystal_pin), .uart_0__rx__io(high), .symbol_sync_0__io(low),
    .detector_0__io(detector_pin), .enable_0__io(enable_pin), .gate_0__io(gate),
    .dac_0__io(data), .dac_write_0__io(wrt), .dac_clock_0__io(clk), .phase_dac_0__io(phase),
    .L2_0__io(esp32[0]), .F1_0__io(esp32[1]),
    .led_0__io(leds[0]), .led_1__io(leds[1]), .led_2__io(leds[2]), .led_3__io(leds[3])
  );
  ad9767 dac(data, wrt, clk, level);

  always #20 crystal = !crystal;
  always @(negedge top.clk) begin
    was_high = detector;
    detector = enable && $random % 6 == 0;
    count = count + (gate === 1 && detector && !was_high);
  end
  always @(level) if (gate) $display("FAIL: the level moved in a gate");
  always @(negedge gate) if (enable) begin
    $display("gate %0d %0d", level, count);
    count = 0;
  end

  initial begin
    #100 $display("leds %b", leds);
    #1400 $display("leds %b", leds);
    enable = 1;
    #13500 $display("leds %b", leds);
    enable = 0;
    #200 $display("parked %0d %0d", level, phase);
    $display("floating %b", esp32);
    $finish;
  end
endmodule
