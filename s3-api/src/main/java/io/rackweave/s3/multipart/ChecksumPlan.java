package io.rackweave.s3.multipart;

import io.rackweave.s3.checksum.Checksum;
import io.rackweave.s3.checksum.ChecksumAlgorithm;
import io.rackweave.s3.checksum.ChecksumType;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Request;
import io.rackweave.s3.protocol.XmlWriter;
import io.rackweave.s3.store.Upload;
import io.rackweave.s3.store.UploadedPart;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The checksum that an upload was created to have. */
public record ChecksumPlan(ChecksumAlgorithm algorithm, ChecksumType type) {
    static final String ATTRIBUTE = "checksum-plan";
    static final String ALGORITHM_HEADER = "x-amz-checksum-algorithm";

    static @Nullable ChecksumPlan of(S3Request request) {
        var algorithm = ChecksumAlgorithm.named(request.header(ALGORITHM_HEADER));
        var type = ChecksumType.named(request.header(ChecksumType.HEADER));
        if (algorithm == null) {
            if (type == null) return null;
            throw S3Error.INVALID_REQUEST.exception(ChecksumType.HEADER + " needs " + ALGORITHM_HEADER + ".");
        }
        boolean onlyFull = algorithm == ChecksumAlgorithm.CRC64NVME;
        if (type == null)
            return new ChecksumPlan(algorithm, onlyFull ? ChecksumType.FULL_OBJECT : ChecksumType.COMPOSITE);
        if (type == ChecksumType.COMPOSITE ? onlyFull : !algorithm.isCrc()) {
            throw S3Error.INVALID_REQUEST.exception(
                    "The checksum type " + type + " cannot be used with " + algorithm + ".");
        }
        return new ChecksumPlan(algorithm, type);
    }

    public static @Nullable ChecksumPlan of(Upload upload) {
        String stored = upload.attributes().get(ATTRIBUTE);
        if (stored == null) return null;
        String[] fields = stored.split(":", 2);
        return new ChecksumPlan(ChecksumAlgorithm.valueOf(fields[0]), ChecksumType.valueOf(fields[1]));
    }

    /** What to compute for a part that comes without a checksum. */
    static ChecksumAlgorithm partAlgorithm(Upload upload) {
        var plan = of(upload);
        return plan == null ? ChecksumAlgorithm.DEFAULT : plan.algorithm;
    }

    /** Whether the client chose a checksum for the upload or for a part, beyond the one that every part gets. */
    static boolean wasChosen(Upload upload, List<UploadedPart> parts) {
        return of(upload) != null
                || parts.stream()
                        .map(part -> Checksum.storedIn(part.attributes()))
                        .anyMatch(checksum -> checksum != null && checksum.algorithm() != ChecksumAlgorithm.DEFAULT);
    }

    String toAttribute() {
        return algorithm + ":" + type;
    }

    public void addTo(XmlWriter xml) {
        xml.add("ChecksumAlgorithm", algorithm).add("ChecksumType", type);
    }

    /** The object's checksum, or null if a part has none of this algorithm. */
    @Nullable
    Checksum join(List<UploadedPart> parts) {
        var checksums = new ArrayList<Checksum>();
        for (var part : parts) {
            var checksum = Checksum.storedIn(part.attributes());
            if (checksum == null || checksum.algorithm() != algorithm) return null;
            checksums.add(checksum);
        }
        if (type == ChecksumType.COMPOSITE) return Checksum.composite(algorithm, checksums);
        var whole = checksums.getFirst();
        for (int i = 1; i < parts.size(); i++)
            whole = whole.followedBy(checksums.get(i), parts.get(i).size());
        return whole;
    }
}
