/* Names for the modes, control registers and compound entries of the vector units. The instructions are in rmt.h. */
#ifndef RMT_VECTOR_H
#define RMT_VECTOR_H

#include <rmt.h>

/* The modes of rmt_virsv and rmt_vfrsv: so many registers of so many elements. */
#define RMT_VECTOR_16X8 0x4
#define RMT_VECTOR_8X16 0x5
#define RMT_VECTOR_32X8 0x8
#define RMT_VECTOR_16X16 0x9
#define RMT_VECTOR_8X32 0xa
#define RMT_VECTOR_32X16 0xd
#define RMT_VECTOR_16X32 0xe
#define RMT_VECTOR_8X64 0xf

/* Control registers. The floating-point unit has its rounding mode in place of an upper mask. */
#define RMT_VECTOR_MASK 0
#define RMT_VECTOR_UPPER_MASK 1
#define RMT_VECTOR_ROUNDING 1
#define RMT_VECTOR_LAST 2
#define RMT_VECTOR_STRIDE 3

/* An entry for rmt_vidci. Its registers are RMT_ENTRY_VECTOR(n) or RMT_ENTRY_SCALAR(n). */
#define RMT_ENTRY(operation, d, s, t) ((operation) | (d) << 23 | (t) << 17 | (s) << 11)
#define RMT_ENTRY_VECTOR(number) (32u | (number))
#define RMT_ENTRY_SCALAR(number) (number)

#define RMT_ENTRY_NOP 0x00
#define RMT_ENTRY_AND 0x01
#define RMT_ENTRY_OR 0x02
#define RMT_ENTRY_NOR 0x42
#define RMT_ENTRY_XOR 0x03
#define RMT_ENTRY_ADD 0x04
#define RMT_ENTRY_SUB 0x44
#define RMT_ENTRY_MULT 0x05
#define RMT_ENTRY_MULTH 0x45
#define RMT_ENTRY_MULTUH 0x55
#define RMT_ENTRY_SLL 0x06
#define RMT_ENTRY_SRL 0x16
#define RMT_ENTRY_SRA 0x56
#define RMT_ENTRY_RTL 0x26
#define RMT_ENTRY_RTR 0x36
#define RMT_ENTRY_CMP(condition) (0x07 | (condition) << 5)
#define RMT_ENTRY_CMPU(condition) (0x17 | (condition) << 5)
#define RMT_ENTRY_MOVE 0x08
#define RMT_ENTRY_MADD 0x09
#define RMT_ENTRY_MSUB 0x49
#define RMT_ENTRY_DIV 0x0f
#define RMT_ENTRY_DIVU 0x1f
#define RMT_ENTRY_REM 0x4f
#define RMT_ENTRY_REMU 0x5f

/* Any of these may be added to an operation. */
#define RMT_ENTRY_LOWEST 0x100
#define RMT_ENTRY_SUM 0x400
#define RMT_ENTRY_HALVES 0x20000000
#define RMT_ENTRY_BYTES 0x40000000
#define RMT_ENTRY_MORE 0x80000000u

#endif
