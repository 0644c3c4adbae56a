/* Reset, the exception vectors and the start of new threads. */
#include <rmt.h>
        .set noreorder
        .set noat
        .section .vectors, "ax"

/* The vectors are based at 0. No exception has a code below 3, which leaves room for reset. */
        .globl __rmt_reset
        .type __rmt_reset, @function
__rmt_reset:
        li $k1, RMT_OWN_STATUS
        rmt.mfc0 $k0, $k1
        bnez $k0, restarted
        li $k0, RMT_STATUS_USE_BASE
        rmt.mtc0 $k0, $k1
        lui $sp, %hi(__stack_top - 16)
        j _start
        addiu $sp, $sp, %lo(__stack_top - 16)
restarted:
        li $k1, RMT_HOST
        sw $ra, RMT_HOST_FAULT_PC($k1)
        sw $zero, RMT_HOST_FAULT_CAUSE($k1)
        nop
        .org 0x30
        .rept 29
        j __rmt_exception
        nop
        nop
        nop
        .endr

#define SAVED 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 24, 25, 31
#define FLOATS_AT 104
#define FRAME (FLOATS_AT + 64 * RMT_FLOAT_REGISTERS)

        .macro each_float instruction
#if RMT_FLOAT_REGISTERS
        .irp n, 0, 1, 2, 3, 4, 5, 6, 7
        \instruction $f\n, FLOATS_AT + 8 * \n($sp)
        .endr
#endif
        .endm

        .text
        .type __rmt_exception, @function
__rmt_exception:
        li $k0, RMT_OWN_CAUSE
        rmt.mfc0 $k0, $k0
        andi $k0, $k0, 0x7c
        lui $k1, %hi(__rmt_handlers)
        addu $k1, $k1, $k0
        lw $k1, %lo(__rmt_handlers)($k1)
        beqz $k1, unhandled
        nop
        addiu $sp, $sp, -FRAME
        .set slot, 16
        .irp n, SAVED
        sw $\n, slot($sp)
        .set slot, slot + 4
        .endr
#if RMT_MIPS2_COMPAT
        mflo $t0
        mfhi $t1
        sw $t0, slot($sp)
        sw $t1, slot + 4($sp)
#endif
        each_float sdc1
        jalr $k1
        srl $a0, $k0, 2
        each_float ldc1
#if RMT_MIPS2_COMPAT
        lw $t0, slot($sp)
        lw $t1, slot + 4($sp)
        mtlo $t0
        mthi $t1
#endif
        .set slot, 16
        .irp n, SAVED
        lw $\n, slot($sp)
        .set slot, slot + 4
        .endr
        addiu $sp, $sp, FRAME
        rmt.eret

/* Uses no stack, since the stack may be what went wrong. */
unhandled:
        li $k1, RMT_HOST
        li $k0, RMT_OWN_EXCEPTION_PC
        rmt.mfc0 $k0, $k0
        sw $k0, RMT_HOST_FAULT_PC($k1)
        li $k0, RMT_OWN_BAD_ADDRESS
        rmt.mfc0 $k0, $k0
        sw $k0, RMT_HOST_FAULT_ADDRESS($k1)
        li $k0, RMT_OWN_CAUSE
        rmt.mfc0 $k0, $k0
        sw $k0, RMT_HOST_FAULT_CAUSE($k1)
        j __rmt_halt
        nop
        .weak __rmt_halt
__rmt_halt:
        b .
        nop

#if RMT_THREAD_CONTROL
/* A new thread knows only its ID, which leads to its stack. */
        .section .text.__rmt_thread_entry, "ax"
        .globl __rmt_thread_entry
        .type __rmt_thread_entry, @function
__rmt_thread_entry:
        rmt.getotid $a0
        sll $t0, $a0, 2
        lui $t1, %hi(__rmt_threads)
        addu $t1, $t1, $t0
        lw $a0, %lo(__rmt_threads)($t1)
        j __rmt_thread_main
        addiu $sp, $a0, -16
#endif
