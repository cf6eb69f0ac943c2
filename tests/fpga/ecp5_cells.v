// As much of the ECP5's cells as the top level relies on. Pads take no time.
`timescale 1ns / 1ps

module EHXPLLL(
  input CLKI, CLKFB, RST, STDBY, output reg CLKOP = 0, output reg CLKOS = 0, output reg LOCK = 0
);
  parameter CLKI_DIV = 1, CLKFB_DIV = 1, CLKOP_DIV = 1, CLKOP_CPHASE = 0;
  parameter CLKOS_DIV = 8, CLKOS_CPHASE = 0;
  parameter CLKOP_ENABLE = "", CLKOS_ENABLE = "", FEEDBK_PATH = "";
  realtime first, period;
  initial begin
    @(posedge CLKI) first = $realtime;
    @(posedge CLKI) period = ($realtime - first) * CLKI_DIV / CLKFB_DIV;
    if (period * CLKFB_DIV > 100) $display("FAIL: phase detector");
    if (period / CLKOP_DIV < 1.25 || period / CLKOP_DIV > 2.5) $display("FAIL: oscillator");
    repeat (40) #(period * 0.3) {CLKOP, CLKOS} = ~{CLKOP, CLKOS};  // Too fast, until it locks.
    LOCK <= #100 1;
    fork
      forever #(period / 2) CLKOP = !CLKOP;
      if (CLKOS_ENABLE == "ENABLED") forever #(period / CLKOP_DIV * CLKOS_DIV / 2) CLKOS = !CLKOS;
    join
  end
  always @(CLKOP) #0.1 if (CLKFB !== CLKOP) $display("FAIL: the loop is open");
endmodule

module IB(input I, output O);
  assign O = I;
endmodule

module OBZ(input I, T, output O);
  assign O = T ? 1'bz : I;
endmodule

module OFS1P3DX(input D, SP, SCLK, CD, output reg Q = 0);
  always @(posedge SCLK) if (SP) Q <= D;
endmodule

module ODDRX1F(input D0, D1, SCLK, RST, output reg Q = 0);
  reg [5:0] stages = 0;
  always @(posedge SCLK) {Q, stages} <= {stages[2], stages[3:0], D1, D0};
  always @(negedge SCLK) Q <= stages[5];
endmodule

module FD1S3AX(input D, CK, output reg Q = 0);
  always @(posedge CK) Q <= D;
endmodule
