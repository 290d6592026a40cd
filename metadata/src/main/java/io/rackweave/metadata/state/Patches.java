package io.rackweave.metadata.state;

import io.rackweave.metadata.Fragmentation;
import io.rackweave.metadata.proto.ContentName;
import io.rackweave.metadata.proto.ContentRecord;
import io.rackweave.metadata.proto.NewContent;
import io.rackweave.metadata.proto.ObjectRecord;
import io.rackweave.metadata.proto.Refusal;
import io.rackweave.metadata.proto.RewriteRange;
import io.rackweave.metadata.proto.Span;
import io.rackweave.metadata.state.ContentTree.Leaf;
import java.util.List;

/** Lays new bytes over part of an object's {@linkplain ContentTree content}, for a client or for a rewrite. */
record Patches(Rows rows) {
    /** A patch that covers more leaves than this is taken to free none of them. */
    private static final int LEAVES_EXAMINED = 64;

    /** Makes the content of a patched object, with one reference for it. The old content stays as it is. */
    ContentName apply(History history, ContentName old, long offset, NewContent bytes, long nowMillis) {
        ContentRecord source =
                new ContentNames(rows).share(old.getId(), contents().referredTo(old.getId()));
        List<Leaf> covered = leaves(old, source, offset, bytes.getSize(), LEAVES_EXAMINED);
        long unused = covered.size() < LEAVES_EXAMINED
                ? partialBytes(covered)
                : Math.min(bytes.getSize(), source.getSize() - offset);
        ContentRecord root = overlay(old.getId(), source, offset, bytes, nowMillis)
                .setUnusedBytes(source.getUnusedBytes() + unused)
                .build();
        if (source.getSpansCount() == 0) {
            // What an older release fragmented may not have been surveyed yet.
            new Rewrites(rows).noteIfFragmented(history, source, nowMillis);
        }
        new Rewrites(rows)
                .noteChange(history, root, offset, offset + bytes.getSize(), offset < source.getSize(), nowMillis);
        return storeRoot(history, root);
    }

    /**
     * A root is changed in place, since its bytes stay the same and all copies should gain. A reader who has located
     * extents of the old pages can use them while they wait in the trash, and locates the range anew afterwards.
     */
    void rewrite(RewriteRange command, Stamp stamp) {
        var history = new History(rows, new Buckets(rows).require(command.getBucket()), command.getKey());
        ObjectRecord object = history.current();
        if (object == null) {
            throw new Refused(Refusal.CHANGED);
        }
        ContentName name = object.getContent();
        ContentRecord old = contents().referredTo(name.getId());
        List<Leaf> covered = requireSameBytes(command, name, old);
        contents().requireRoom(command.getBytes(), null);

        old = new ContentNames(rows).share(name.getId(), old);
        ContentRecord.Builder root =
                overlay(name.getId(), old, command.getOffset(), command.getBytes(), stamp.millis());
        if (!command.getReclaims()) {
            root.setUnusedBytes(old.getUnusedBytes() + partialBytes(covered));
        } else {
            if (!Fragmentation.isReclaiming(old)) {
                root.clearUnusedBytes().setReclaimTo(old.getSize());
            }
            root.setReclaimFrom(command.getOffset() + command.getBytes().getSize());
        }
        if (old.getSpansCount() == 0) {
            // A flat content is part of the result, so it cannot become the root. The revision stays as it is.
            history.store(object.toBuilder()
                    .setContent(storeRoot(history, root.build()))
                    .build());
            history.retire(object, stamp);
            return;
        }
        contents()
                .put(
                        name.getId(),
                        root.setExtraReferences(old.getExtraReferences())
                                .setRetiredMillis(old.getRetiredMillis())
                                .build());
        long former = ContentTree.newId(rows);
        contents()
                .put(
                        former,
                        ContentRecord.newBuilder()
                                .setSize(old.getSize())
                                .addAllSpans(old.getSpansList())
                                .build());
        new Trash(rows).addContent(former, stamp.millis());
    }

    /** Flat contents never change, so equal leaves are equal bytes. That lets a rewrite run beside appends and patches. */
    private List<Leaf> requireSameBytes(RewriteRange command, ContentName name, ContentRecord current) {
        long offset = command.getOffset();
        long size = command.getBytes().getSize();
        int limit = Fragmentation.MAX_EXTENTS_REWRITTEN;
        List<Leaf> leaves = leaves(name, current, offset, size, limit);
        Refused.unless(
                current.getPartCount() == 0
                        && !leaves.isEmpty()
                        && leaves.getLast().end() == offset + size
                        && leaves.equals(leaves(
                                command.getSource(), contents().require(command.getSource()), offset, size, limit)),
                Refusal.CHANGED);
        return leaves;
    }

    private List<Leaf> leaves(ContentName name, ContentRecord record, long offset, long size, int limit) {
        return new ContentTree(rows)
                .leaves(ContentTree.spansOf(name.getId(), record), offset, offset + size, limit).stream()
                        .map(leaf -> leaf.within(offset, offset + size))
                        .toList();
    }

    /** A flat content is freed only as a whole, so these bytes may keep their space after they are replaced. */
    private static long partialBytes(List<Leaf> covered) {
        return covered.stream()
                .map(Leaf::span)
                .filter(span -> span.getKind() == Span.Kind.PART)
                .mapToLong(Span::getLength)
                .sum();
    }

    private ContentRecord.Builder overlay(
            long id, ContentRecord source, long offset, NewContent bytes, long nowMillis) {
        contents().finish(bytes, nowMillis);
        if (bytes.getSize() > 0) {
            contents()
                    .put(
                            bytes.getId(),
                            ContentRecord.newBuilder()
                                    .setSize(bytes.getSize())
                                    .setFamily(source.getFamily())
                                    .build());
        }
        Span patch = ContentTree.whole(bytes.getId(), bytes.getSize());
        return ContentRecord.newBuilder()
                .setSize(Math.max(source.getSize(), offset + bytes.getSize()))
                .addAllSpans(new ContentTree(rows).overlay(ContentTree.spansOf(id, source), offset, patch))
                .setFamily(source.getFamily())
                .setFragmented(true)
                .setUnusedBytes(source.getUnusedBytes())
                .setReclaimFrom(source.getReclaimFrom())
                .setReclaimTo(source.getReclaimTo());
    }

    private ContentName storeRoot(History history, ContentRecord root) {
        long id = ContentTree.newId(rows);
        contents().put(id, root);
        new ContentNames(rows).count(id, root, history.bucket().getName(), history.key(), 1);
        return ContentName.newBuilder().setId(id).build();
    }

    private Contents contents() {
        return new Contents(rows);
    }
}
