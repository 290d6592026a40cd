package io.rackweave.config;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.composer.Composer;
import org.yaml.snakeyaml.error.Mark;
import org.yaml.snakeyaml.error.MarkedYAMLException;
import org.yaml.snakeyaml.error.YAMLException;
import org.yaml.snakeyaml.events.AliasEvent;
import org.yaml.snakeyaml.events.CollectionEndEvent;
import org.yaml.snakeyaml.events.CollectionStartEvent;
import org.yaml.snakeyaml.nodes.Node;
import org.yaml.snakeyaml.parser.ParserImpl;
import org.yaml.snakeyaml.reader.StreamReader;
import org.yaml.snakeyaml.resolver.Resolver;

/** Turns a file's bytes into a YAML tree that remembers its lines. No tag in it can construct an object. */
final class ConfigFile {
    private static final int MAX_BYTES = 4 << 20;

    private ConfigFile() {}

    static Setting read(Path file) {
        String text = decode(file, bytes(file));
        requirePrintable(file, text);
        LoaderOptions options = new LoaderOptions();
        options.setMergeOnCompose(true);
        options.setCodePointLimit(MAX_BYTES);
        options.setMaxAliasesForCollections(10_000);
        try {
            scan(file, text, options);
            Node root = new Composer(new ParserImpl(new StreamReader(text), options), new Resolver(), options)
                    .getSingleNode();
            if (root == null)
                throw new ConfigException(file.toString(), "the file is empty", "List the nodes under 'racks'");
            return new Setting(file, "", root.getStartMark().getLine() + 1, root);
        } catch (MarkedYAMLException e) {
            Mark mark = e.getProblemMark() != null ? e.getProblemMark() : e.getContextMark();
            String context = e.getContext() == null ? "" : e.getContext() + ", ";
            throw new ConfigException(
                    mark == null ? file.toString() : file + ", line " + (mark.getLine() + 1),
                    "this is not valid YAML (" + context + e.getProblem() + ")",
                    "Indent with spaces, put a space after each colon, and close every bracket and quote");
        } catch (YAMLException e) {
            throw new ConfigException(
                    file.toString(),
                    "this is not usable YAML (" + e.getMessage() + ")",
                    "Write it as plain keys and lists");
        }
    }

    /** Refuses the two things on which SnakeYAML fails without saying where, or never returns. */
    private static void scan(Path file, String text, LoaderOptions options) {
        StreamReader reader = new StreamReader(text);
        ParserImpl parser = new ParserImpl(reader, options);
        List<@Nullable String> openAnchors = new ArrayList<>();
        try {
            while (parser.peekEvent() != null && openAnchors.size() <= options.getNestingDepthLimit()) {
                switch (parser.getEvent()) {
                    case CollectionStartEvent start -> openAnchors.add(start.getAnchor());
                    case CollectionEndEvent _ -> openAnchors.removeLast();
                    case AliasEvent alias
                    when openAnchors.contains(alias.getAnchor()) ->
                        throw new ConfigException(
                                file + ", line " + (alias.getStartMark().getLine() + 1),
                                "*" + alias.getAnchor() + " is inside what it stands for",
                                "Refer only to a value that has ended");
                    default -> {}
                }
            }
        } catch (NumberFormatException _) {
            throw new ConfigException(
                    file + ", line " + (reader.getLine() + 1),
                    "a backslash between double quotes starts an escape that is no character",
                    "Use single quotes");
        }
    }

    private static byte[] bytes(Path file) {
        String fix = "Give the path of a readable cluster config file";
        try (InputStream in = Files.newInputStream(file)) {
            byte[] bytes = in.readNBytes(MAX_BYTES + 1);
            if (bytes.length > MAX_BYTES)
                throw new ConfigException(file.toString(), "the file is larger than " + new ByteSize(MAX_BYTES), fix);
            return bytes;
        } catch (NoSuchFileException _) {
            throw new ConfigException(file.toString(), "there is no such file", fix);
        } catch (AccessDeniedException _) {
            throw new ConfigException(file.toString(), "this user may not read the file", "Change its owner or mode");
        } catch (IOException e) {
            throw new ConfigException(file.toString(), "it cannot be read (" + e.getMessage() + ")", fix);
        }
    }

    private static String decode(Path file, byte[] bytes) {
        Charset charset = TextFiles.charsetOf(bytes);
        CharBuffer decoded = CharBuffer.allocate(bytes.length);
        boolean failed = charset.newDecoder()
                .decode(ByteBuffer.wrap(bytes), decoded, true)
                .isError();
        // Files that were joined together have a byte-order mark in the middle too.
        String text = decoded.flip().toString().replace("\uFEFF", "").replaceAll("\r+\n?", "\n");
        if (failed)
            throw new ConfigException(
                    lineAt(file, text, text.length()), "the text is not valid " + charset, "Save the file as UTF-8");
        // Text pasted from a web page has no-break spaces where YAML needs plain ones.
        return text.replaceAll("(?m)(?:^|\\G|(?<=[ :,-]))\u00A0", " ");
    }

    private static void requirePrintable(Path file, String text) {
        for (int at = 0; at < text.length(); at = text.offsetByCodePoints(at, 1)) {
            if (!StreamReader.isPrintable(text.codePointAt(at))) {
                throw new ConfigException(
                        lineAt(file, text, at),
                        "YAML does not allow the character U+%04X".formatted(text.codePointAt(at)),
                        "Delete it");
            }
        }
    }

    private static String lineAt(Path file, String text, int offset) {
        return file + ", line "
                + (1 + text.chars().limit(offset).filter(c -> c == '\n').count());
    }
}
