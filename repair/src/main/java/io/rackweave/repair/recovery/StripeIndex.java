package io.rackweave.repair.recovery;

import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.proto.BucketRecord;
import io.rackweave.metadata.proto.BucketRecords;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.ContentRecords;
import io.rackweave.metadata.proto.DiskName;
import io.rackweave.metadata.proto.DiskNames;
import io.rackweave.metadata.proto.FindStripes;
import io.rackweave.metadata.proto.FindUsers;
import io.rackweave.metadata.proto.Holder;
import io.rackweave.metadata.proto.Ids;
import io.rackweave.metadata.proto.Nothing;
import io.rackweave.metadata.proto.Query;
import io.rackweave.metadata.proto.ReportDamage;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.metadata.proto.StripeFile;
import io.rackweave.metadata.proto.StripePage;
import java.io.IOException;
import java.util.Collection;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Gatherers;
import java.util.stream.LongStream;

/** The catalog's stripes, a page at a time, so that memory does not grow with a node's size. */
public final class StripeIndex {
    /** A job's outcome names this many objects. */
    public static final int OBJECTS_NAMED = 100;

    public static final FindStripes ALL = FindStripes.newBuilder().setAll(true).build();

    private static final int PAGE = 512;
    private static final int FILES_PER_REPORT = 1000;

    /** Stripes in id order, and those of their files that were reported as damaged. */
    public record Page(List<Stripe> stripes, Set<Long> damaged) {
        public boolean isEmpty() {
            return stripes.isEmpty();
        }

        public long lastId() {
            return stripes.getLast().getId();
        }
    }

    /** Hears of one page. */
    @FunctionalInterface
    public interface PageAction {
        void accept(Page page) throws IOException;
    }

    /** Hears of one page, and says whether to go on. */
    @FunctionalInterface
    public interface PageTest {
        boolean test(Page page) throws IOException;
    }

    private final Catalog catalog;

    public StripeIndex(Catalog catalog) {
        this.catalog = catalog;
    }

    public Page after(long id, FindStripes search) throws IOException {
        return page(Query.newBuilder()
                .setFindStripes(search.toBuilder().setAfter(id).setLimit(PAGE)));
    }

    /** Whether every page after this id passes. It stops at the first that does not. */
    public boolean allPages(long id, FindStripes search, PageTest test) throws IOException {
        for (Page page = after(id, search); !page.isEmpty(); page = after(page.lastId(), search)) {
            if (!test.test(page)) {
                return false;
            }
        }
        return true;
    }

    public void forEachPage(long id, FindStripes search, PageAction action) throws IOException {
        allPages(id, search, page -> {
            action.accept(page);
            return true;
        });
    }

    /** Empty if the stripe is gone. */
    public Page only(long id) throws IOException {
        return page(Query.newBuilder().setStripes(Ids.newBuilder().addIds(id)));
    }

    long count(FindStripes search) throws IOException {
        return catalog.countStripes(search);
    }

    /** Every disk that the catalog has a chunk on. */
    List<DiskName> disks() throws IOException {
        return catalog.query(Query.newBuilder().setDisks(Nothing.getDefaultInstance()), DiskNames.parser())
                .getDisksList();
    }

    public void markDamaged(Collection<StripeFile> files, boolean damaged) throws IOException {
        for (List<StripeFile> some :
                files.stream().gather(Gatherers.windowFixed(FILES_PER_REPORT)).toList()) {
            catalog.submit(Command.newBuilder()
                    .setReportDamage(ReportDamage.newBuilder().addAllFiles(some).setMended(!damaged)));
        }
    }

    /** Marks copies that failed, unless the record has moved on: against an old one, a copy may fail and be sound. */
    public void markDamagedIfCurrent(Stripe stripe, List<Holder> copies) throws IOException {
        if (only(stripe.getId()).stripes().contains(stripe)) {
            markDamaged(
                    copies.stream().map(copy -> file(stripe, copy.getFile())).toList(), true);
        }
    }

    /** The first objects that have bytes in these stripes, as "bucket/key". */
    public List<String> objectsIn(List<Long> stripes) throws IOException {
        Set<String> names = new TreeSet<>();
        for (int next = 0; next < stripes.size() && names.size() < OBJECTS_NAMED; next++) {
            var users = FindUsers.newBuilder().setStripe(stripes.get(next)).setLimit(OBJECTS_NAMED - names.size());
            catalog.query(Query.newBuilder().setStripeUsers(users), ContentRecords.parser())
                    .getContentsList()
                    .forEach(content -> names.add(content.getBucket() + "/" + content.getKey()));
        }
        return List.copyOf(names);
    }

    /** No stripe is in use that is older than this. */
    public OptionalLong oldestBucketMillis() throws IOException {
        var oldest = LongStream.builder();
        BucketRecords page = BucketRecords.getDefaultInstance();
        do {
            String after = page.getBucketsCount() == 0
                    ? ""
                    : page.getBucketsList().getLast().getName();
            page = catalog.query(Query.newBuilder().setBucketsAfter(after), BucketRecords.parser());
            page.getBucketsList().stream()
                    .mapToLong(BucketRecord::getCreatedMillis)
                    .min()
                    .ifPresent(oldest);
        } while (page.getTruncated());
        return oldest.build().min();
    }

    public static StripeFile file(Stripe stripe, long file) {
        return StripeFile.newBuilder().setStripe(stripe.getId()).setFile(file).build();
    }

    private Page page(Query.Builder query) throws IOException {
        StripePage page = catalog.query(query, StripePage.parser());
        return new Page(page.getStripesList(), Set.copyOf(page.getDamagedFilesList()));
    }
}
