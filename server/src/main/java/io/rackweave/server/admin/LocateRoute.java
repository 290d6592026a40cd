package io.rackweave.server.admin;

import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.RefusedException;
import io.rackweave.metadata.proto.Extent;
import io.rackweave.metadata.proto.FoundObject;
import io.rackweave.metadata.proto.Holder;
import io.rackweave.metadata.proto.Located;
import io.rackweave.metadata.proto.LookupObject;
import io.rackweave.metadata.proto.ObjectRecord;
import io.rackweave.metadata.proto.Query;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.server.objects.ContentReader;
import io.rackweave.server.objects.VersionIds;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** {@code GET /admin/v1/locate}: where an object's bytes lie, and how this node would read them. */
public record LocateRoute(Catalog catalog, ContentReader reader) implements AdminRoute.Handler {
    /** An object may have any number, and the answer is built in memory. */
    private static final int MAX_EXTENTS = 20_000;

    record ChunkPlace(int index, List<String> nodes) {}

    /**
     * One extent of the object.
     *
     * @param offset in the object
     * @param logReplicas the nodes whose logs hold the bytes until they are committed; empty afterwards
     * @param read null if too few holders are up
     */
    record StripePlace(
            String id,
            long offset,
            long length,
            long stripeOffset,
            int data,
            int parity,
            int localParity,
            String storageClass,
            int cellBytes,
            boolean narrow,
            boolean packed,
            List<ChunkPlace> chunks,
            List<String> logReplicas,
            @Nullable ExplainedRead read) {}

    record Location(long size, List<StripePlace> stripes) {}

    @Override
    public AdminResponse handle(AdminRequest request) throws IOException {
        ObjectRecord object = find(request.required("bucket"), request.required("key"), request.optional("versionId"));
        var stripes = new ArrayList<StripePlace>();
        long from = byteCount(request, "offset", 0, object.getSize());
        long rest = object.getSize() - from;
        long to = from + byteCount(request, "length", rest, rest);
        for (long at = from;
                at < to;
                at = stripes.getLast().offset() + stripes.getLast().length()) {
            if (stripes.size() >= MAX_EXTENTS) {
                throw new AdminException(
                        400,
                        "That range has more than %d extents. Ask for less with 'offset' and 'length'; the first %d bytes of it would do."
                                .formatted(MAX_EXTENTS, at - from));
            }
            reader.locate(object.getContent(), at, to).forEach(located -> stripes.add(place(located, from, to)));
        }
        return AdminResponse.ok(new Location(object.getSize(), stripes));
    }

    private static long byteCount(AdminRequest request, String parameter, long fallback, long most) {
        String text = request.optional(parameter).orElse(Long.toString(fallback));
        if (!text.matches("[0-9]{1,18}") || Long.parseLong(text) > most) {
            throw new AdminException(
                    400, "For this object, '%s' must be a whole number from 0 to %d.".formatted(parameter, most));
        }
        return Long.parseLong(text);
    }

    private ObjectRecord find(String bucket, String key, Optional<String> versionId) throws IOException {
        var lookup = LookupObject.newBuilder().setBucket(bucket).setKey(key);
        versionId.map(VersionIds::number).ifPresent(lookup::setVersion);
        FoundObject found;
        try {
            found = catalog.query(Query.newBuilder().setLookupObject(lookup), FoundObject.parser());
        } catch (RefusedException e) {
            throw new AdminException(404, "There is no bucket '" + bucket + "'.");
        }
        if (!found.hasObject() || found.getObject().getDeleteMarker()) {
            throw new AdminException(404, "Bucket '" + bucket + "' has no key '" + key + "'.");
        }
        return found.getObject();
    }

    private StripePlace place(Located located, long from, long to) {
        Stripe stripe = located.getStripe();
        Extent extent = located.getExtent();
        List<ChunkPlace> chunks = IntStream.range(0, stripe.getChunksCount())
                .mapToObj(index -> new ChunkPlace(
                        index,
                        stripe.getChunks(index).getHoldersList().stream()
                                .map(Holder::getNode)
                                .toList()))
                .toList();
        long start = Math.max(from, extent.getOffset());
        long end = Math.min(to, extent.getOffset() + extent.getLength());
        ExplainedRead read = reader.stripes()
                .explain(stripe, extent.getStripeOffset() + start - extent.getOffset(), end - start)
                .map(ExplainedRead::of)
                .orElse(null);
        return new StripePlace(
                HexFormat.of().toHexDigits(stripe.getId()),
                extent.getOffset(),
                extent.getLength(),
                extent.getStripeOffset(),
                stripe.getCode().getData(),
                stripe.getCode().getParity(),
                stripe.getCode().getLocalParity(),
                stripe.getStorageClass(),
                stripe.getCellBytes(),
                stripe.getNarrow(),
                stripe.getPacked(),
                chunks,
                located.getPending().getReplicasList(),
                read);
    }
}
