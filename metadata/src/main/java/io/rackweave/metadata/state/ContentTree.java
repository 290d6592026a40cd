package io.rackweave.metadata.state;

import io.rackweave.metadata.proto.ContentRecord;
import io.rackweave.metadata.proto.Span;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/**
 * The pages of contents that were patched or appended to.
 *
 * <p>A content is either <em>flat</em>, with extents of its own, or a <em>page</em>: a list of up to 16 spans, each of
 * which is another page or a range of a flat content. A page's bytes never change, so contents share pages freely, and
 * a reader that holds a root sees one state to the end. A patch makes new pages only along the paths to its two ends.
 *
 * <p>A root holds at most one page, the <em>body</em>, followed by a <em>tail</em> of ranges. The body is a B-tree whose
 * pages split but never merge, so its height grows with the logarithm of the number of patches. Appends go to the tail,
 * which moves into the body only when it is full. That makes the cost of keeping one version for each append constant.
 */
final class ContentTree {
    static final int MAX_SPANS = 16;

    /** A range of a flat content, and where it starts in the tree. */
    record Leaf(long at, Span span) {
        long end() {
            return at + span.getLength();
        }

        /** The part of it that lies between two offsets of the tree. */
        Leaf within(long from, long to) {
            long start = Math.max(from, at);
            return new Leaf(start, cut(span, start - at, Math.min(to, end()) - at));
        }
    }

    private final Rows rows;

    /** Pages that an edit has made. They are stored only if they are still in the tree when it ends. */
    private final List<List<Span>> unsaved = new ArrayList<>();

    ContentTree(Rows rows) {
        this.rows = rows;
    }

    /** An id for a new page. No lease hands out ids with the top bit set. */
    static long newId(Rows rows) {
        return Long.MIN_VALUE | rows.nextNumber(Counter.PAGE);
    }

    static boolean isPageId(long id) {
        return id < 0;
    }

    /** Any content as the list of spans of a root. */
    static List<Span> spansOf(long id, ContentRecord record) {
        return record.getSpansCount() > 0 || record.getSize() == 0
                ? record.getSpansList()
                : List.of(whole(id, record.getSize()));
    }

    static Span whole(long flat, long size) {
        return Span.newBuilder().setContent(flat).setLength(size).build();
    }

    /** The first leaves that overlap a range, uncut. */
    List<Leaf> leaves(List<Span> root, long from, long to, int limit) {
        var found = new ArrayList<Leaf>();
        if (from < to) {
            collect(root, 0, from, to, limit, found);
        }
        return found;
    }

    private void collect(List<Span> spans, long start, long from, long to, int limit, List<Leaf> found) {
        long at = start;
        for (Span span : spans) {
            if (at >= to || found.size() == limit) {
                return;
            }
            if (at + span.getLength() > from) {
                if (isPage(span)) {
                    collect(children(span), at, from, to, limit, found);
                } else {
                    found.add(new Leaf(at, span));
                }
            }
            at += span.getLength();
        }
    }

    /**
     * Lays a new flat content over a root from an offset on, which is at most the root's size. Returns the spans of the
     * result, having stored its pages and counted its references. The patch's one reference passes to the result.
     */
    List<Span> overlay(List<Span> root, long offset, Span patch) {
        List<Span> spans = new ArrayList<>(root);
        if (patch.getLength() > 0 && offset == length(root)) {
            spans.add(patch);
        } else if (patch.getLength() > 0) {
            spans = splice(root, offset, offset + patch.getLength(), List.of(patch));
        }
        return save(asRoot(spans), patch.getContent());
    }

    /** Takes a range out of the spans, and puts the inserts where it began. The result may be too long for one page. */
    private List<Span> splice(List<Span> spans, long from, long to, List<Span> inserts) {
        var result = new ArrayList<Span>();
        List<Span> waiting = inserts;
        long at = 0;
        for (int i = 0; i < spans.size(); i++) {
            Span span = spans.get(i);
            long end = at + span.getLength();
            List<Span> taken = from < end || i == spans.size() - 1 ? waiting : List.of();
            if (taken.isEmpty() && (end <= from || at >= to)) {
                result.add(span);
            } else if (!isPage(span)) {
                if (from > at) {
                    result.add(cut(span, 0, Math.min(from, end) - at));
                }
                result.addAll(taken);
                if (to < end) {
                    result.add(cut(span, Math.max(to, at) - at, span.getLength()));
                }
            } else if (!taken.isEmpty() || to < end || from > at) {
                // A page that is covered whole is left out without being read, which bounds the work.
                result.addAll(intoPages(splice(children(span), from - at, to - at, taken)));
            }
            waiting = taken.isEmpty() ? waiting : List.of();
            at = end;
        }
        return result;
    }

    /** Restores the shape of a root: at most one page, and then a tail that leaves room for it. */
    private List<Span> asRoot(List<Span> spans) {
        List<Span> body = spans.stream().takeWhile(ContentTree::isPage).toList();
        List<Span> tail = spans.subList(body.size(), spans.size());
        if (tail.size() >= MAX_SPANS) {
            body = body.isEmpty() ? intoPages(tail) : splice(body, length(body), length(body), tail);
            tail = List.of();
        }
        while (body.size() > 1) {
            body = intoPages(body);
        }
        return Stream.concat(body.stream(), tail.stream()).toList();
    }

    /** Shares the spans out evenly among as few new pages as hold them. */
    private List<Span> intoPages(List<Span> spans) {
        int count = Math.ceilDiv(spans.size(), MAX_SPANS);
        var pages = new ArrayList<Span>();
        for (int i = 0; i < count; i++) {
            List<Span> children = spans.subList(i * spans.size() / count, (i + 1) * spans.size() / count);
            pages.add(Span.newBuilder()
                    .setKind(Span.Kind.PAGE)
                    .setContent(unsaved.size())
                    .setLength(length(children))
                    .build());
            unsaved.add(children);
        }
        return pages;
    }

    private List<Span> save(List<Span> spans, long patch) {
        var saved = new ArrayList<Span>();
        for (Span span : spans) {
            if (isUnsaved(span)) {
                long id = newId(rows);
                var page =
                        ContentRecord.newBuilder().setSize(span.getLength()).addAllSpans(save(children(span), patch));
                new Contents(rows).put(id, page.build());
                saved.add(span.toBuilder().setContent(id).build());
            } else {
                if (span.getContent() != patch) {
                    new References(rows).add(span.getContent());
                }
                saved.add(span);
            }
        }
        return saved;
    }

    List<Span> children(Span page) {
        return isUnsaved(page)
                ? unsaved.get((int) page.getContent())
                : new Contents(rows).referredTo(page.getContent()).getSpansList();
    }

    static boolean isPage(Span span) {
        return span.getKind() == Span.Kind.PAGE;
    }

    private static boolean isUnsaved(Span span) {
        return isPage(span) && !isPageId(span.getContent());
    }

    private static long length(List<Span> spans) {
        return spans.stream().mapToLong(Span::getLength).sum();
    }

    /** The offsets count from the start of the span. */
    private static Span cut(Span span, long from, long to) {
        return to - from == span.getLength()
                ? span
                : span.toBuilder()
                        .setKind(Span.Kind.PART)
                        .setOffset(span.getOffset() + from)
                        .setLength(to - from)
                        .build();
    }
}
