package io.rackweave.it.model;

import io.rackweave.s3.protocol.UriCodec;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;

/** Draws operations on a whole bucket, and those of the admin API. */
record BucketSteps(Random random, List<String> nodes, int rackSize) {
    /** {@code now} is null if the reference has no such bucket. */
    Step next(ReferenceBucket now) {
        String key = pick(ObjectSteps.KEYS);
        if (now == null) {
            return random.nextBoolean()
                    ? create()
                    : new Step("get " + key, _ -> "404 NoSuchBucket", gateway -> gateway.read(key, ""));
        }
        int draw = random.nextInt(200);
        if (draw < 160) return new ObjectSteps(random, now, key).next();
        if (draw < 172)
            return list(pick(List.of("", "a", "a/", "b/gr", "y")), random.nextBoolean(), random.nextInt(1, 5));
        if (draw < 176) return versioning(random.nextInt(3) == 0 ? "Suspended" : ReferenceBucket.ENABLED);
        if (draw < 177) return deleteEveryVersion();
        if (draw < 179) return deleteBucket();
        if (draw < 181) return quota(random.nextInt(3) == 0 ? random.nextInt(3, 12) : Long.MAX_VALUE);
        if (draw < 184) return Step.of("show the usage", ReferenceBucket::usage, Gateway::usage);
        if (draw < 187) return locate(key);
        if (draw < 188)
            return job("storage-classes/STANDARD?parity=" + rackSize + "&data=" + rackSize * random.nextInt(1, 3));
        return job(pick(List.of(
                "log/commit",
                "log/commit",
                "log/commit",
                "log/compact",
                "scrub",
                "rebalance",
                "nodes/" + pick(nodes) + "/recover")));
    }

    private static Step create() {
        return new Step(
                "create the bucket",
                bucket -> {
                    bucket.set(new ReferenceBucket());
                    return "200";
                },
                gateway -> gateway.send("PUT", "", "").outcome());
    }

    static Step deleteBucket() {
        return new Step(
                "delete the bucket",
                bucket -> {
                    if (!bucket.get().versions.isEmpty()) return "409 BucketNotEmpty";
                    bucket.set(null);
                    return "204";
                },
                gateway -> gateway.send("DELETE", "", "").outcome());
    }

    static Step deleteEveryVersion() {
        return Step.of(
                "delete every version",
                bucket -> {
                    long count = bucket.versions.values().stream()
                            .mapToLong(List::size)
                            .sum();
                    bucket.versions.clear();
                    return count + " deleted";
                },
                gateway -> {
                    String objects = gateway.versions().stream()
                            .map(version -> "<Object><Key>%s</Key><VersionId>%s</VersionId></Object>"
                                    .formatted(version.key(), version.id()))
                            .collect(Collectors.joining());
                    int count = objects.isEmpty()
                            ? 0
                            : gateway.sendXml("POST", "", "?delete", "<Delete>" + objects + "</Delete>")
                                    .elements("Deleted")
                                    .size();
                    return count + " deleted";
                });
    }

    private static Step list(String prefix, boolean delimited, int pageSize) {
        return Step.of(
                "list '" + prefix + "' " + (delimited ? "by folder " : "") + "in pages of " + pageSize,
                bucket -> bucket.list(prefix, delimited).toString(),
                gateway -> gateway.list(prefix, delimited, pageSize).toString());
    }

    private static Step versioning(String status) {
        String xml = "<VersioningConfiguration><Status>" + status + "</Status></VersioningConfiguration>";
        return Step.of(
                "set versioning to " + status,
                bucket -> {
                    bucket.versioning = status;
                    return "200";
                },
                gateway -> gateway.sendXml("PUT", "", "?versioning", xml).outcome());
    }

    private static Step quota(long objects) {
        String limit = objects == Long.MAX_VALUE ? "off" : Long.toString(objects);
        return Step.of(
                "limit the objects to " + limit,
                bucket -> {
                    bucket.maxObjects = objects;
                    return "200";
                },
                gateway -> ""
                        + gateway.admin("POST", "buckets/" + gateway.bucket() + "/quota?objects=" + limit)
                                .statusCode());
    }

    /** An object's extents must add up to it. */
    private static Step locate(String key) {
        return Step.of(
                "locate " + key,
                bucket -> ""
                        + bucket.current(key)
                                .map(content -> content.bytes().size())
                                .orElse(0),
                gateway -> ""
                        + gateway.adminJson("locate?bucket=" + gateway.bucket() + "&key=" + UriCodec.encode(key))
                                .path("stripes")
                                .valueStream()
                                .mapToLong(extent -> extent.path("length").asLong())
                                .sum());
    }

    /** It runs beside the steps that follow, and must change nothing that they see. */
    private static Step job(String route) {
        return Step.of(
                "start " + route,
                _ -> "202",
                gateway -> "" + gateway.admin("POST", route).statusCode());
    }

    private <T> T pick(List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }
}
