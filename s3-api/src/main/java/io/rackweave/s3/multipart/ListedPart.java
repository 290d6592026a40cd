package io.rackweave.s3.multipart;

import io.rackweave.s3.checksum.Checksum;
import io.rackweave.s3.checksum.ChecksumAlgorithm;
import io.rackweave.s3.checksum.ChecksumType;
import io.rackweave.s3.protocol.ETags;
import io.rackweave.s3.protocol.Numbers;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Exception;
import io.rackweave.s3.protocol.XmlElement;
import io.rackweave.s3.store.UploadedPart;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A part as a request to complete an upload names it. */
record ListedPart(int number, String etag, List<Checksum> checksums) {
    /** At least one part, in ascending order. */
    static List<ListedPart> allIn(XmlElement document) {
        var parts = new ArrayList<ListedPart>();
        for (var element : document.all("Part")) {
            var part = parse(element);
            if (!parts.isEmpty() && part.number <= parts.getLast().number) throw S3Error.INVALID_PART_ORDER.exception();
            parts.add(part);
        }
        if (parts.isEmpty()) throw S3Error.MALFORMED_XML.exception("List at least one Part.");
        return parts;
    }

    private static ListedPart parse(XmlElement element) {
        long number = Numbers.parse(element.require("PartNumber").text().strip());
        if (number < 0) throw S3Error.MALFORMED_XML.exception("A PartNumber is not a number.");
        if (number < 1 || number > Numbers.MAX_PART_NUMBER)
            throw S3Error.INVALID_PART.exception().detail("PartNumber", number);
        var checksums = new ArrayList<Checksum>(1);
        for (var algorithm : ChecksumAlgorithm.ALL) {
            String value = element.findText(algorithm.element());
            if (value != null && !value.isBlank()) checksums.add(new Checksum(algorithm, value.strip()));
        }
        return new ListedPart(
                (int) number, ETags.unquote(element.require("ETag").text()), checksums);
    }

    /** Returns the uploaded part of this number, if it is the one that the client means. */
    UploadedPart match(@Nullable UploadedPart uploaded, @Nullable ChecksumPlan plan) {
        if (uploaded == null || !uploaded.etag().equalsIgnoreCase(etag)) throw invalid();
        if (plan != null && plan.type() == ChecksumType.COMPOSITE && checksums.isEmpty()) {
            throw S3Error.INVALID_REQUEST.exception("The upload was created with " + plan.algorithm() + ", so part "
                    + number + " must list that checksum.");
        }
        var stored = Checksum.storedIn(uploaded.attributes());
        if (!checksums.stream().allMatch(checksum -> checksum.equals(stored))) throw invalid();
        return uploaded;
    }

    private S3Exception invalid() {
        return S3Error.INVALID_PART.exception().detail("PartNumber", number).detail("ETag", etag);
    }
}
