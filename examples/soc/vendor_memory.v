// Stands in for a vendor's memory controller: 1 KB behind a Wishbone slave that takes WAITS cycles to answer.
module vendor_memory #(parameter WAITS = 3) (
  input wire clk_i,
  input wire rst_i,
  input wire cyc_i,
  input wire stb_i,
  input wire we_i,
  input wire [31:0] adr_i,
  input wire [3:0] sel_i,
  input wire [31:0] dat_i,
  output reg [31:0] dat_o,
  output reg ack_o
);
  reg [31:0] words [0:255];
  reg [7:0] waited;
  wire asked = cyc_i && stb_i && !ack_o && !rst_i;
  wire ends = asked && waited == WAITS;
  integer at;

  initial for (at = 0; at < 256; at = at + 1) words[at] = 0;

  always @(posedge clk_i) begin
    waited <= asked ? waited + 8'd1 : 8'd0;
    ack_o <= ends;
    dat_o <= words[adr_i[9:2]];
    for (at = 0; at < 4; at = at + 1)
      if (ends && we_i && sel_i[at]) words[adr_i[9:2]][8 * at +: 8] <= dat_i[8 * at +: 8];
  end
endmodule
