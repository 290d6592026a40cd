package io.rackweave.s3.protocol;

import java.io.StringReader;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLStreamConstants;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;

/** Parses a request's document, refusing DTDs and with them all entities but XML's own five. */
public final class XmlParser {
    private static final int MAX_DEPTH = 16;
    private static final int MAX_ELEMENTS = 60_000;
    private static final int ELEMENT_BYTES = 128;

    private final XMLStreamReader reader;
    private int elements;

    private XmlParser(XMLStreamReader reader) {
        this.reader = reader;
    }

    public static XmlElement parse(byte[] document, String root) {
        String text = Utf8.decode(ByteBuffer.wrap(document));
        if (text == null) throw S3Error.MALFORMED_XML.exception("The XML is not UTF-8.");
        if (text.startsWith("\uFEFF")) text = text.substring(1);
        // The JDK's parser would scan a DTD before it reports one, and print to stderr if it is cut off.
        if (text.contains("<!DOCTYPE")) throw S3Error.MALFORMED_XML.exception("DTDs are not allowed.");
        try {
            var reader = factory().createXMLStreamReader(new StringReader(text.stripLeading()));
            reader.nextTag();
            var element = new XmlParser(reader).element(1);
            while (reader.hasNext()) reader.next();
            if (!element.name().equals(root)) throw S3Error.MALFORMED_XML.exception("The root must be " + root + ".");
            return element;
        } catch (XMLStreamException e) {
            throw S3Error.MALFORMED_XML.exception();
        }
    }

    /** About how much heap the elements will take besides their text, which for empty ones is 30 times the document. */
    public static int treeBytes(byte[] document) {
        int elements = 0;
        for (int i = 1; i < document.length; i++) {
            if (document[i - 1] == '<' && document[i] != '/') elements++;
        }
        return Math.min(elements, MAX_ELEMENTS) * ELEMENT_BYTES;
    }

    private static XMLInputFactory factory() {
        var factory = XMLInputFactory.newDefaultFactory();
        factory.setProperty(XMLInputFactory.SUPPORT_DTD, false);
        factory.setProperty(XMLInputFactory.IS_SUPPORTING_EXTERNAL_ENTITIES, false);
        // These count every &amp; too, so they would refuse a long list of honest keys.
        factory.setProperty("jdk.xml.maxGeneralEntitySizeLimit", "0");
        factory.setProperty("jdk.xml.totalEntitySizeLimit", "0");
        return factory;
    }

    private XmlElement element(int depth) throws XMLStreamException {
        if (depth > MAX_DEPTH || ++elements > MAX_ELEMENTS) {
            throw S3Error.MALFORMED_XML.exception("The XML is nested too deeply or has too many elements.");
        }
        String name = reader.getLocalName();
        var text = new StringBuilder();
        var children = new ArrayList<XmlElement>(0);
        for (int event = reader.next(); event != XMLStreamConstants.END_ELEMENT; event = reader.next()) {
            switch (event) {
                case XMLStreamConstants.START_ELEMENT -> children.add(element(depth + 1));
                case XMLStreamConstants.CHARACTERS, XMLStreamConstants.CDATA -> text.append(reader.getText());
                case XMLStreamConstants.ENTITY_REFERENCE -> throw S3Error.MALFORMED_XML.exception();
                default -> {}
            }
        }
        return new XmlElement(name, text.toString(), children);
    }
}
