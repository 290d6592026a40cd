package io.rackweave.ec;

import java.io.ByteArrayOutputStream;

/**
 * Encodes the few x86-64 instructions that the native kernel needs, with operands in Intel's order. It always takes
 * the most general encoding, so that there are no special cases. Vector registers are numbers from 0 to 15.
 */
final class Assembler {
    sealed interface Operand {}

    record Register(int number) implements Operand {}

    /** The memory at {@code base + (index << shift) + displacement}. */
    record Memory(Register base, Register index, int shift, int displacement) implements Operand {
        Memory(Register base, int displacement) {
            this(base, RSP, 0, displacement); // As an index, RSP means none.
        }
    }

    static final Register RAX = new Register(0);
    static final Register RCX = new Register(1);
    static final Register RDX = new Register(2);
    static final Register RBX = new Register(3);
    static final Register RSP = new Register(4);
    static final Register RSI = new Register(6);
    static final Register RDI = new Register(7);
    static final Register R8 = new Register(8);
    static final Register R9 = new Register(9);
    static final Register R10 = new Register(10);
    static final Register R11 = new Register(11);

    /** The implied prefix and the opcode map of a vector instruction, as VEX and EVEX number them. */
    private enum Family {
        P66_0F(1, 1),
        PF3_0F(2, 1),
        P66_0F38(1, 2),
        P66_0F3A(1, 3);

        final int prefix;
        final int map;

        Family(int prefix, int map) {
            this.prefix = prefix;
            this.map = map;
        }
    }

    private final ByteArrayOutputStream code = new ByteArrayOutputStream();
    private final boolean wide;

    /** Vector instructions work on 512 bits if {@code wide}, else on 256. */
    Assembler(boolean wide) {
        this.wide = wide;
    }

    int position() {
        return code.size();
    }

    byte[] toBytes() {
        return code.toByteArray();
    }

    void mov(Register to, Operand from) {
        general(0x8b, to.number(), from);
    }

    void store(Memory to, Register from) {
        general(0x89, from.number(), to);
    }

    void clear(Register register) {
        general(0x33, register.number(), register); // xor
    }

    void add(Register to, Register amount) {
        general(0x03, to.number(), amount);
    }

    void add(Register to, int amount) {
        general(0x81, 0, to);
        int32(amount);
    }

    /** Jumps back to an earlier {@link #position} while {@code counter < limit}. */
    void repeatWhileBelow(Register counter, Register limit, int position) {
        general(0x3b, counter.number(), limit); // cmp
        bytes(0x0f, 0x82); // jb
        int32(position - (position() + Integer.BYTES));
    }

    void cpuid() {
        bytes(0x0f, 0xa2);
    }

    void xgetbv() {
        bytes(0x0f, 0x01, 0xd0);
    }

    void ret() {
        bytes(0xc3);
    }

    void vzeroupper() {
        bytes(0xc5, 0xf8, 0x77);
    }

    void vmovdqu(int to, Memory from) {
        vector(Family.PF3_0F, false, 0x6f, to, 0, from);
    }

    void vmovdqu(Memory to, int from) {
        vector(Family.PF3_0F, false, 0x7f, from, 0, to);
    }

    void vpbroadcastq(int to, Memory from) {
        vector(Family.P66_0F38, wide, 0x59, to, 0, from);
    }

    void vbroadcasti128(int to, Memory from) {
        vector(Family.P66_0F38, false, 0x5a, to, 0, from);
    }

    void vpxor(int to, int a, int b) {
        vector(Family.P66_0F, false, 0xef, to, a, new Register(b));
    }

    void vpand(int to, int a, int b) {
        vector(Family.P66_0F, false, 0xdb, to, a, new Register(b));
    }

    void vpsrlw(int to, int from, int bits) {
        vector(Family.P66_0F, false, 0x71, 2, to, new Register(from));
        bytes(bits);
    }

    void vpshufb(int to, int table, int indices) {
        vector(Family.P66_0F38, false, 0x00, to, table, new Register(indices));
    }

    void vgf2p8affineqb(int to, int from, int bitMatrix) {
        vector(Family.P66_0F3A, true, 0xce, to, from, new Register(bitMatrix));
        bytes(0); // The constant term.
    }

    private void general(int opcode, int register, Operand operand) {
        bytes(0x48 | highBits(register, operand), opcode); // REX.W
        operands(register, operand);
    }

    private void vector(Family family, boolean w, int opcode, int register, int second, Operand operand) {
        int first = (~highBits(register, operand) & 7) << 5 | family.map;
        int next = (w ? 0x80 : 0) | (~second & 15) << 3 | 4 | family.prefix;
        if (wide) {
            bytes(0x62, first | 0x10, next, 0x48, opcode); // EVEX: 512 bits, no mask, registers below 16
        } else {
            bytes(0xc4, first, next, opcode); // VEX: 256 bits
        }
        operands(register, operand);
    }

    /** The prefix bits R, X and B: the fourth bit of each register's number. */
    private static int highBits(int register, Operand operand) {
        int xb = switch (operand) {
            case Register(int number) -> number >> 3;
            case Memory memory ->
                (memory.index().number() >> 3) << 1 | memory.base().number() >> 3;
        };
        return (register >> 3) << 2 | xb;
    }

    /** The ModRM byte, and for memory the SIB byte and a displacement of 32 bits, which EVEX does not scale. */
    private void operands(int register, Operand operand) {
        switch (operand) {
            case Register(int number) -> bytes(fields(3, register, number));
            case Memory(Register base, Register index, int shift, int displacement) -> {
                bytes(fields(2, register, 4), fields(shift, index.number(), base.number()));
                int32(displacement);
            }
        }
    }

    private static int fields(int top, int middle, int bottom) {
        return top << 6 | (middle & 7) << 3 | (bottom & 7);
    }

    private void int32(int value) {
        bytes(value, value >> 8, value >> 16, value >> 24);
    }

    private void bytes(int... values) {
        for (int value : values) {
            code.write(value);
        }
    }
}
