package io.rackweave.server.classes;

import io.rackweave.config.NodeId;
import io.rackweave.config.Rate;
import io.rackweave.config.StorageClass;
import io.rackweave.log.lead.Compactor;
import io.rackweave.log.lead.Progress;
import io.rackweave.log.slots.SlotAllocator;
import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.RefusedException;
import io.rackweave.metadata.proto.ClassTable;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.JobRecord;
import io.rackweave.metadata.proto.JobState;
import io.rackweave.metadata.proto.Refusal;
import io.rackweave.repair.RepairService;
import io.rackweave.repair.jobs.Jobs;
import io.rackweave.repair.recovery.Recoding;
import io.rackweave.s3.store.Bucket;
import io.rackweave.server.objects.ClusterBuckets;
import io.rackweave.server.objects.ContentWriter;
import io.rackweave.server.proto.RefreshClasses;
import io.rackweave.stripes.ClusterHealth;
import io.rackweave.stripes.SideBySide;
import io.rackweave.transport.Method;
import io.rackweave.transport.Parcel;
import io.rackweave.transport.Purpose;
import io.rackweave.transport.Transport;
import java.io.IOException;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Spreads a change of the classes to all nodes, and has old data re-encoded. */
public final class ClassChanges implements Recoding.Context {
    private static final Logger LOG = LoggerFactory.getLogger(ClassChanges.class);
    private static final Method<RefreshClasses, RefreshClasses> REFRESH =
            new Method<>("classes.refresh", RefreshClasses.parser(), RefreshClasses.parser());
    private static final Duration REFRESH_PATIENCE = Duration.ofSeconds(5);

    /** How long a job that failed, or that an operator cancelled, is not started again for the same classes. */
    private static final Duration RETRY_AFTER = Duration.ofHours(1);

    /** The parts of a node that a change reaches. */
    public record Parts(
            Catalog catalog,
            Transport transport,
            ClusterHealth health,
            RepairService repair,
            SlotAllocator slots,
            Compactor compactor,
            InstantSource clock) {}

    private final ClassRegistry registry;
    private final Parts parts;
    private final Recoding recoding;
    private final AtomicLong revisionFollowed = new AtomicLong();

    /** Starts serving on the transport, and registers the job. */
    public ClassChanges(ClassRegistry registry, Parts parts) {
        this.registry = registry;
        this.parts = parts;
        this.recoding = parts.repair.recovery().recoding(this);
        parts.repair.register(Recoding.KIND, recoding);
        parts.transport.serve(REFRESH, (_, request) -> {
            follow(false);
            return Parcel.of(request.message());
        });
    }

    public ClassRegistry registry() {
        return registry;
    }

    /** To be called every second or so, on every node. */
    public void round(boolean isLeader) throws IOException {
        follow(isLeader);
        ClassTable table = registry.table();
        if (isLeader && table.getChanges() != table.getSettled() && isDue(table)) {
            parts.repair
                    .jobs()
                    .start(
                            Jobs.name(Recoding.KIND, ""),
                            registry.config().recovery().throttle(),
                            true);
        }
    }

    private boolean isDue(ClassTable table) throws IOException {
        JobRecord last =
                parts.repair.jobs().latest(Jobs.name(Recoding.KIND, "")).orElse(null);
        return last == null
                || last.getState() == JobState.DONE
                || (last.getState() != JobState.RUNNING
                        && (table.getChangedMillis() > last.getEndedMillis()
                                || parts.clock.millis() - last.getEndedMillis() > RETRY_AFTER.toMillis()));
    }

    private void follow(boolean isLeader) throws IOException {
        registry.refresh(isLeader);
        long revision = registry.table().getRevision();
        long before = revisionFollowed.getAndSet(revision);
        if (before != revision && before != 0) {
            // A packed stripe goes only once nobody is filling it.
            parts.slots.releaseAll();
        }
    }

    /** What giving a class this definition would re-encode. */
    public Recoding.Estimate estimate(StorageClass proposed) throws IOException {
        return recoding.estimate(Map.of(proposed.name(), proposed));
    }

    public boolean hasStripes(String className) throws IOException {
        return recoding.hasStripes(className);
    }

    /** A bucket whose default is this class, if there is one. */
    public Optional<String> bucketDefaultingTo(String className) {
        return new ClusterBuckets(parts.catalog)
                .list()
                .filter(bucket -> className.equals(bucket.attributes().get(ContentWriter.DEFAULT_CLASS)))
                .map(Bucket::name)
                .findFirst();
    }

    public long freeBytes() {
        return parts.health.freeBytes().values().stream()
                .mapToLong(Long::longValue)
                .sum();
    }

    /** A job that is already running takes later changes along, and keeps its throttle unless the caller insists. */
    public JobRecord start(Optional<Rate> throttle, boolean insist) throws IOException {
        registry.requireUpgraded();
        Jobs jobs = parts.repair.jobs();
        JobRecord job = jobs.start(Jobs.name(Recoding.KIND, ""), throttle, false);
        return insist ? jobs.setThrottle(job.getId(), throttle).orElse(job) : job;
    }

    @Override
    public long announce() throws IOException {
        follow(false);
        long changes = registry.table().getChanges();
        List<NodeId> others = parts.health.topology().nodeIds().stream()
                .filter(node -> parts.health.isUp(node) && !node.equals(parts.transport.self()))
                .toList();
        SideBySide.forEach(
                        others,
                        Math.max(1, others.size()),
                        node -> parts.transport.ask(
                                node, REFRESH, Purpose.CONTROL, RefreshClasses.getDefaultInstance(), REFRESH_PATIENCE))
                .forEach((node, cause) -> LOG.debug("Node {} will read the classes by itself", node, cause));
        return changes;
    }

    @Override
    public boolean settle(long changes) throws IOException {
        try {
            parts.catalog.submit(Command.newBuilder().setSettleClasses(changes));
        } catch (RefusedException e) {
            if (e.refusal() != Refusal.CHANGED) {
                throw e;
            }
            return false;
        }
        announce();
        return true;
    }

    @Override
    public List<Long> empty(List<Long> packedStripes) throws IOException {
        return parts.compactor.empty(packedStripes, Progress.UNWATCHED);
    }
}
