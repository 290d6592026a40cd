package io.rackweave.s3.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.ByteBufUtil;
import io.rackweave.s3.protocol.S3Exception;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.protocol.XmlElement;
import io.rackweave.s3.protocol.XmlParser;
import io.rackweave.s3.protocol.XmlWriter;
import java.util.List;
import java.util.regex.Pattern;

/** The input is a document, which must survive being written and read again. As a user's text it must stay text. */
public final class XmlFuzzer {
    private static final String ROOT = "r";
    private static final Pattern NOT_IN_XML = Pattern.compile("[\\x00-\\x08\\x0B\\x0C\\x0E-\\x1F\\x{FFFE}\\x{FFFF}]");

    private XmlFuzzer() {}

    public static boolean accepts(byte[] input) {
        String text = NOT_IN_XML.matcher(new String(input, UTF_8)).replaceAll("");
        assertSurvives(new XmlElement(ROOT, text, List.of()));
        XmlElement parsed;
        try {
            parsed = XmlParser.parse(input, ROOT);
        } catch (S3Exception e) {
            assertThat(Wire.refusal(e)).isEqualTo("MalformedXML");
            return false;
        }
        assertThat(size(parsed)).as("characters, which no entity may multiply").isLessThanOrEqualTo(input.length);
        // XML 1.1 has names and characters that the writer's 1.0 lacks.
        if (!text.contains("1.1")) assertSurvives(parsed);
        return true;
    }

    private static int size(XmlElement element) {
        return element.name().length()
                + element.text().length()
                + element.children().stream().mapToInt(XmlFuzzer::size).sum();
    }

    private static void assertSurvives(XmlElement document) {
        var xml = XmlWriter.document(ROOT);
        fill(xml, document);
        assertThat(XmlParser.parse(ByteBufUtil.getBytes(S3Response.xml(xml).content()), ROOT))
                .isEqualTo(document);
    }

    private static void fill(XmlWriter xml, XmlElement element) {
        xml.text(element.text());
        for (XmlElement child : element.children()) {
            fill(xml.start(child.name()), child);
            xml.end();
        }
    }
}
