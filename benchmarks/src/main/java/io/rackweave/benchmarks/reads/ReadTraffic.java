package io.rackweave.benchmarks.reads;

import static io.rackweave.benchmarks.reads.ReadLab.BUCKET;
import static io.rackweave.benchmarks.reads.ReadLab.MIB;

import io.rackweave.benchmarks.lab.Table;
import io.rackweave.benchmarks.lab.Traffic;
import io.rackweave.benchmarks.reads.ReadLab.Stored;
import io.rackweave.testing.NodeProcess;
import io.rackweave.testing.SeededBytes;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.CompletableFuture;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.CompletedPart;

/**
 * Cross-rack bytes of whole-object GETs. The links are not shaped and several clients read at once, so the processor
 * is the limit and the times that the gateways measure are as noisy as they get.
 */
public final class ReadTraffic {
    private static final int PART_BYTES = 8 * MIB;

    private final ReadLab lab;
    private final Table table = new Table("Objects", "Method", "On the uplinks / byte", "Counted as read / byte");

    private ReadTraffic(ReadLab lab) {
        this.lab = lab;
    }

    public static void main(String[] arguments) {
        try (ReadLab lab = new ReadLab(ReadLab.spec())) {
            new ReadTraffic(lab).run();
        }
    }

    private void run() {
        List<Stored> small = lab.store(60, MIB);
        List<Stored> large = lab.store(3, 24 * MIB);
        List<Stored> multipart = List.of(storeInParts(9));
        List<NodeProcess> all = lab.cluster().nodes();
        measure("1 MiB", "Rackweave", small, all);
        measure("24 MiB", "Rackweave", large, all);
        measure("Parts of 8 MiB", "Rackweave", multipart, all);
        lab.restartGateway(true);
        measure("1 MiB", "Basic approach", small, List.of(lab.gateway()));
        table.print();
    }

    private Stored storeInParts(int count) {
        Stored object = new Stored("multipart", new SeededBytes(0, (long) count * PART_BYTES));
        S3Client s3 = lab.gateway().s3();
        String upload = s3.createMultipartUpload(
                        request -> request.bucket(BUCKET).key(object.key()))
                .uploadId();
        List<CompletedPart> parts = new ArrayList<>();
        try (InputStream content = object.content().open()) {
            while (parts.size() < count) {
                int number = parts.size() + 1;
                String tag = s3.uploadPart(
                                request -> request.bucket(BUCKET)
                                        .key(object.key())
                                        .uploadId(upload)
                                        .partNumber(number),
                                RequestBody.fromBytes(content.readNBytes(PART_BYTES)))
                        .eTag();
                parts.add(CompletedPart.builder().partNumber(number).eTag(tag).build());
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        s3.completeMultipartUpload(request ->
                request.bucket(BUCKET).key(object.key()).uploadId(upload).multipartUpload(whole -> whole.parts(parts)));
        return object;
    }

    /** A client for each gateway reads every object. */
    private void measure(String name, String method, List<Stored> objects, List<NodeProcess> gateways) {
        long countedBefore = countedAsRead();
        Traffic before = lab.network().traffic();
        gateways.stream()
                .map(gateway -> CompletableFuture.runAsync(
                        () -> objects.forEach(object -> object.content().verify(gateway.s3(), BUCKET, object.key())),
                        Thread::startVirtualThread))
                .toList()
                .forEach(CompletableFuture::join);
        long onUplinks = lab.network().traffic().since(before).crossRackBytes();
        double bytes = (double) gateways.size()
                * objects.stream().mapToLong(object -> object.content().size()).sum();
        table.row(name, method, ratio(onUplinks, bytes), ratio(countedAsRead() - countedBefore, bytes));
    }

    private long countedAsRead() {
        return lab.gateway()
                .admin()
                .get("/admin/v1/traffic")
                .at("/read/crossRack")
                .asLong();
    }

    private static String ratio(long part, double whole) {
        return String.format(Locale.ROOT, "%.3f", part / whole);
    }
}
