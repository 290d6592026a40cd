package io.rackweave.transport;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.buffer.UnpooledByteBufAllocator;
import io.netty.channel.embedded.EmbeddedChannel;
import java.net.ProtocolException;
import java.util.Arrays;
import java.util.HexFormat;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class FrameFormatTest {
    private static final HexFormat HEX = HexFormat.of();

    private static byte[] encode(Frame frame, boolean checksummed) {
        return encode(frame, checksummed, null);
    }

    static byte[] encode(Frame frame, boolean checksummed, FrameSeal seal) {
        var channel = new EmbeddedChannel();
        var writer = new FrameWriter(channel, checksummed, seal);
        int size = writer.write(frame);
        writer.flush();
        ByteBuf all = Unpooled.wrappedBuffer(channel.outboundMessages().toArray(ByteBuf[]::new));
        byte[] bytes = ByteBufUtil.getBytes(all);
        all.release();
        assertThat(bytes).hasSize(size);
        return bytes;
    }

    @Test
    void theBytesOfVersionOneDoNotChange() {
        // The check value of CRC32C is e3069283.
        int method = Frame.codeOf(NetworkFixture.method("123456789"));
        assertThat(method).isEqualTo(0x0306_9283);
        var open = new Frame(
                Frame.Type.OPEN, Purpose.REPAIR, 300, method, 5, new byte[] {0x0a}, Unpooled.wrappedBuffer(new byte[] {
                    0x0b, 0x0c
                }));
        assertThat(HEX.formatHex(encode(open, false))).isEqualTo("21" + "ac02" + "83a59a18" + "05" + "0102" + "0a0b0c");
        assertThat(Arrays.toString(Purpose.values()))
                .startsWith("[WRITE, READ, APPEND, COMMIT, REPAIR, REWRITE, SCRUB, METADATA, CONTROL");
        assertThat(Purpose.values()).hasSizeLessThanOrEqualTo(16);
        assertThat(Arrays.toString(Frame.Type.values()))
                .isEqualTo("[CALL, OPEN, DATA, FINISH, CREDIT, REPLY, FAIL, CANCEL]");
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void everyTypeSurvivesArrivingByteByByte(boolean checksummed) throws ProtocolException {
        var reader = new FrameReader(UnpooledByteBufAllocator.DEFAULT, checksummed, null);
        for (Frame.Type type : Frame.Type.values()) {
            byte[] payload = NetworkFixture.bytes(type.opens() ? 200 : 0);
            byte[] wire = encode(
                    new Frame(
                            type,
                            Purpose.CONTROL,
                            Long.MAX_VALUE,
                            77,
                            1L << 40,
                            new byte[] {1, 2},
                            Unpooled.wrappedBuffer(payload)),
                    checksummed);
            for (int i = 0; i < wire.length - 1; i++)
                assertThat(reader.read(Unpooled.wrappedBuffer(wire, i, 1))).isNull();
            Frame read = reader.read(Unpooled.wrappedBuffer(wire, wire.length - 1, 1));
            assertThat(read.type()).isEqualTo(type);
            assertThat(read.purpose()).isEqualTo(Purpose.CONTROL);
            assertThat(read.id()).isEqualTo(Long.MAX_VALUE);
            assertThat(read.method()).isEqualTo(type.opens() ? 77 : 0);
            assertThat(read.number()).isEqualTo(type.hasNumber() ? 1L << 40 : 0);
            assertThat(read.message()).containsExactly(1, 2);
            assertThat(ByteBufUtil.getBytes(read.payload())).isEqualTo(payload);
            read.release();
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aPayloadThatArrivesInItsPlaceIsStillChecked(boolean damaged) throws ProtocolException {
        byte[] payload = NetworkFixture.bytes(5000);
        byte[] wire = encode(
                new Frame(Frame.Type.DATA, Purpose.READ, 1, 0, 0, new byte[] {1, 2}, Unpooled.wrappedBuffer(payload)),
                true);
        if (damaged) wire[3000] ^= 1;
        var reader = new FrameReader(UnpooledByteBufAllocator.DEFAULT, true, null);
        ByteBuf socket = Unpooled.wrappedBuffer(wire);
        assertThat(reader.read(socket.readSlice(6))).isNull();
        assertThat(reader.lendRestOfPayload(1))
                .as("before the message is whole")
                .isNull();
        assertThat(reader.read(socket.readSlice(100))).isNull();
        for (ByteBuf place = reader.lendRestOfPayload(1); place != null; place = reader.lendRestOfPayload(1)) {
            assertThat(reader.read(place.writeBytes(socket, Math.min(1500, place.writableBytes()))))
                    .isNull();
            place.release();
        }

        assertThat(socket.readableBytes()).isEqualTo(Integer.BYTES);
        if (damaged) {
            assertThatThrownBy(() -> reader.read(socket)).hasMessageContaining("checksum");
            reader.close();
        } else {
            Frame read = reader.read(socket);
            assertThat(ByteBufUtil.getBytes(read.payload())).isEqualTo(payload);
            assertThat(read.payload().release()).isTrue();
        }
    }

    @ParameterizedTest
    @CsvSource({
        "7a010000, unknown purpose",
        "02018180800800, limit of 16 MiB",
        "02010081808004, limit of 8 MiB",
        "02ffffffffffffffffff01, too long",
        "000180808080010000, method is too large",
        "0201000100deadbeef, checksum"
    })
    void malformedFramesAreRefused(String hex, String reason) {
        var reader = new FrameReader(UnpooledByteBufAllocator.DEFAULT, true, null);
        assertThatThrownBy(() -> reader.read(Unpooled.wrappedBuffer(HEX.parseHex(hex))))
                .isInstanceOf(ProtocolException.class)
                .hasMessageContaining(reason);
        reader.close();
    }
}
