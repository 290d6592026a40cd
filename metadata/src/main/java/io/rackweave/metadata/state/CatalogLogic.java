package io.rackweave.metadata.state;

import com.google.protobuf.ByteString;
import com.google.protobuf.CodedInputStream;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.MessageLite;
import com.google.protobuf.Parser;
import com.google.protobuf.WireFormat;
import io.rackweave.metadata.Levels;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.Nothing;
import io.rackweave.metadata.proto.Query;
import io.rackweave.metadata.proto.Refusal;
import io.rackweave.metadata.proto.Reply;
import io.rackweave.metadata.proto.StepResult;
import io.rackweave.metadata.raft.KeyValueView;
import io.rackweave.metadata.raft.StateLogic;
import io.rackweave.metadata.raft.Transaction;
import io.rackweave.metadata.raft.UnknownCommandException;
import java.io.IOException;
import java.util.function.Function;
import java.util.function.IntPredicate;

/** Hands each command and query to the class that keeps its rows. */
public final class CatalogLogic implements StateLogic {
    /** The version of commands and queries that this release writes, and the newest that it understands. */
    public static final int VERSION = 1;

    private static final int FIRST_ACTION_OF_FORMAT_2 = 200;
    private static final int FIRST_FIELD_OF_FORMAT_3 = 300;

    @Override
    public ByteString apply(ByteString bytes, long nowMillis, Transaction state) {
        Command command = parse(Command.parser(), bytes);
        requireKnown(command.getVersion());
        var stamp = new Stamp(nowMillis, LeaseIds.id(command.getLease(), command.getSequence()));
        Function<Rows, MessageLite> action = rows -> act(command, stamp, rows);
        Reply reply = command.getLease() == 0
                ? reply(state, action)
                : new Leases(new Rows(state)).once(command, () -> reply(state, action));
        return reply.toByteString();
    }

    @Override
    public ByteString query(ByteString bytes, KeyValueView state) {
        Query query = parse(Query.parser(), bytes);
        requireKnown(query.getVersion());
        return reply(state, rows -> answer(query, rows)).toBuilder()
                .setUsersRevision(new Identities(new Rows(state)).revision())
                .setLevel(new Rows(state).level())
                .build()
                .toByteString();
    }

    @Override
    public void check(ByteString bytes) {
        Command command = parse(Command.parser(), bytes);
        requireKnown(command.getVersion());
        if (command.getActionCase() == Command.ActionCase.ACTION_NOT_SET) {
            throw new UnknownCommandException("unknown command");
        }
        if (command.getRaiseLevel() > Levels.SUPPORTED || command.getLevel() > Levels.SUPPORTED) {
            throw new UnknownCommandException("the command is for a level above this node's " + Levels.SUPPORTED);
        }
    }

    @Override
    public int formatOf(ByteString command) {
        if (hasField(command, number -> number >= FIRST_FIELD_OF_FORMAT_3 || number == Command.LEVEL_FIELD_NUMBER)) {
            return 3;
        }
        return hasField(command, number -> number >= FIRST_ACTION_OF_FORMAT_2) ? 2 : 1;
    }

    /** Every write of a node waits for its lease to open, and collection waits for leases to close. */
    @Override
    public boolean isEssential(ByteString command) {
        return hasField(
                command,
                number -> number == Command.OPEN_LEASE_FIELD_NUMBER || number == Command.CLOSE_LEASE_FIELD_NUMBER);
    }

    @Override
    public int rowsOf(ByteString command) {
        try {
            return CommandWork.rowsOf(Command.parseFrom(command));
        } catch (InvalidProtocolBufferException _) {
            return 1;
        }
    }

    @Override
    public boolean isBrief(ByteString query) {
        return hasField(
                query, number -> number == Query.LOOKUP_OBJECT_FIELD_NUMBER || number == Query.BUCKET_FIELD_NUMBER);
    }

    /** Cheaper than parsing, and the leader asks for every request. */
    private static boolean hasField(ByteString message, IntPredicate wanted) {
        CodedInputStream fields = message.newCodedInput();
        try {
            for (int tag = fields.readTag(); tag != 0 && fields.skipField(tag); tag = fields.readTag()) {
                if (wanted.test(WireFormat.getTagFieldNumber(tag))) {
                    return true;
                }
            }
        } catch (IOException _) {
            // Every release turns a malformed message down alike.
        }
        return false;
    }

    private static MessageLite act(Command command, Stamp stamp, Rows rows) {
        long now = stamp.millis();
        return switch (command.getActionCase()) {
            case PUBLISH_OBJECT -> new ObjectRecords(rows).publish(command.getPublishObject(), stamp);
            case PATCH_OBJECT -> new ObjectRecords(rows).patch(command.getPatchObject(), stamp);
            case UPDATE_OBJECT -> run(() -> new ObjectRecords(rows).update(command.getUpdateObject(), stamp));
            case DELETE_OBJECTS -> new Deletions(rows, command.getDeleteObjects(), stamp).apply();

            case OPEN_LEASE -> new Leases(rows).open(command.getOpenLease().getNode(), now);
            case CLOSE_LEASE ->
                run(() -> new Leases(rows).close(command.getCloseLease().getId(), now));

            case CREATE_BUCKET -> new Buckets(rows).create(command.getCreateBucket(), stamp);
            case UPDATE_BUCKET -> run(() -> new Buckets(rows).update(command.getUpdateBucket(), stamp));
            case DELETE_BUCKET -> run(() -> new Buckets(rows).delete(command.getDeleteBucket(), stamp));

            case PUT_USER -> new Identities(rows).put(command.getPutUser());
            case REMOVE_USER -> new Identities(rows).remove(command.getRemoveUser());

            case CREATE_UPLOAD -> new Uploads(rows).create(command.getCreateUpload(), stamp);
            case PUBLISH_PART -> new Uploads(rows).publishPart(command.getPublishPart(), stamp);
            case ABORT_UPLOAD -> run(() -> new Uploads(rows).abort(command.getAbortUpload()));

            case REGISTER_STRIPE -> run(() -> new Contents(rows).register(command.getRegisterStripe()));
            case EMPTY_TRASH -> step(new Trash(rows).empty(command.getEmptyTrash()) || !rows.sharesContents());
            case REPLACE_STRIPES -> new StripeRecords(rows).replace(command.getReplaceStripes());
            case REPORT_DAMAGE -> run(() -> new StripeRecords(rows).reportDamage(command.getReportDamage()));
            case FORGET_FILES -> run(() -> new StripeRecords(rows).forget(command.getForgetFiles()));

            case CLAIM_PACKED -> run(() -> new PackedStripes(rows).claim(command.getClaimPacked(), command.getLease()));
            case RECORD_COMMIT -> run(() -> new PackedStripes(rows).recordCommit(command.getRecordCommit(), now));
            case MOVE_SLOT -> step(new Extents(rows).moveSlot(command.getMoveSlot(), now));

            case REPLACE_KEY_RING -> run(() -> new KeyRingRow(rows).replace(command.getReplaceKeyRing()));
            case REPLACE_MEMBERS -> run(() -> new MemberRow(rows).replace(command.getReplaceMembers()));
            case DECLARE_CLASSES -> new ClassRow(rows).declare(command.getDeclareClasses());
            case REPLACE_CLASSES -> new ClassRow(rows).replace(command.getReplaceClasses(), now);
            case SETTLE_CLASSES -> run(() -> new ClassRow(rows).settle(command.getSettleClasses()));
            case DRAFT_CONTENT -> step(new Drafts(rows).create(command.getDraftContent()));
            case REPOINT_DRAFT -> run(() -> new Drafts(rows).repoint(command.getRepointDraft(), now));
            case CHANGE_CLASS -> run(() -> new Drafts(rows).changeClass(command.getChangeClass(), stamp));

            case START_JOB -> new JobTable(rows).start(command.getStartJob(), now);
            case STEER_JOB -> new JobTable(rows).steer(command.getSteerJob(), now);
            case REPORT_JOB -> run(() -> new JobTable(rows).report(command.getReportJob(), now));

            case BEGIN_RESTORE -> run(() -> new Restoration(rows).begin(command.getBeginRestore(), now));
            case END_RESTORE -> run(() -> new Restoration(rows).end());
            case RAISE_LEVEL -> run(() -> raiseLevel(command.getRaiseLevel(), rows));
            case JOIN_PARTS -> new PartJoin(atLevel3(rows)).step(command.getJoinParts());
            case REWRITE_RANGE -> run(() -> new Patches(atLevel3(rows)).rewrite(command.getRewriteRange(), stamp));
            case FINISH_REWRITE -> run(() -> new Rewrites(atLevel3(rows)).finish(command.getFinishRewrite(), now));
            case SURVEY_OBJECTS -> run(() -> new Rewrites(atLevel3(rows)).survey(now));
            case ACTION_NOT_SET -> throw new UnknownCommandException("unknown command");
        };
    }

    private static MessageLite answer(Query query, Rows rows) {
        return switch (query.getQuestionCase()) {
            case LOOKUP_OBJECT -> new ObjectRecords(rows).lookup(query.getLookupObject());
            case LIST_OBJECTS -> new ObjectRecords(rows).list(query.getListObjects());
            case LIST_VERSIONS -> VersionListing.page(rows, query.getListVersions());
            case BUCKET_USAGE -> new Usage(rows, new Buckets(rows).require(query.getBucketUsage())).get();
            case EXTENTS -> new Contents(rows).locate(query.getExtents());
            case CONTENT_PARTS -> new Contents(rows).parts(query.getContentParts());

            case LEASES -> new Leases(rows).list(Leases.MAX_LISTED);

            case BUCKET -> new Buckets(rows).require(query.getBucket());
            case BUCKETS_AFTER -> new Buckets(rows).list(query.getBucketsAfter());

            case IDENTITIES -> new Identities(rows).find(query.getIdentities());

            case UPLOAD -> new Uploads(rows).require(query.getUpload());
            case LIST_UPLOADS -> new Uploads(rows).list(query.getListUploads());
            case LIST_PARTS -> new Uploads(rows).parts(query.getListParts());

            case STRIPES -> new StripeSearch(rows).byId(query.getStripes().getIdsList());
            case FIND_STRIPES -> new StripeSearch(rows).find(query.getFindStripes());
            case COUNT_STRIPES -> new StripeSearch(rows).count(query.getCountStripes());
            case DISKS -> new StripeSearch(rows).disks();
            case JUDGE_FILES -> new StripeRecords(rows).judge(query.getJudgeFiles());
            case TRASH -> new Trash(rows).find(query.getTrash());
            case STRIPE_USERS -> new ContentNames(rows).users(query.getStripeUsers());

            case FIND_PACKED -> new PackedStripes(rows).find(query.getFindPacked());
            case PENDING_WRITES -> new PackedStripes(rows).pending(query.getPendingWrites());
            case FREE_ROOM -> new Slots(rows).freeRoom(query.getFreeRoom(), 0, Rows.ALL);
            case FREE_ROOM_PAGE ->
                new Slots(rows)
                        .freeRoom(
                                query.getFreeRoomPage().getStripe(),
                                (int) query.getFreeRoomPage().getFrom(),
                                Rows.STEP);
            case CONTENT -> new Contents(rows).require(query.getContent());
            case REWRITES -> new Rewrites(rows).find(query.getRewrites());
            case SLOTS -> new Slots(rows).list(query.getSlots());
            case JUDGE_LOG -> new PackedStripes(rows).judgeLog(query.getJudgeLog());
            case CLASSES -> new ClassRow(rows).get();
            case KEY_RING -> new KeyRingRow(rows).get();
            case LOG_BACKLOG -> new PackedStripes(rows).backlog();

            case MEMBERS -> new MemberRow(rows).get();
            case JOBS -> new JobTable(rows).find(query.getJobs());

            case RESTORE -> new Restoration(rows).get();
            case QUESTION_NOT_SET -> throw new IllegalArgumentException("unknown query");
        };
    }

    private static void raiseLevel(int level, Rows rows) {
        if (level > Levels.SUPPORTED) {
            throw new UnknownCommandException("catalog level " + level + " is above this node's " + Levels.SUPPORTED);
        }
        if (level > rows.level()) {
            rows.advance(Counter.LEVEL, level - rows.level());
            new Rewrites(rows).beginSurvey();
        }
    }

    private static Rows atLevel3(Rows rows) {
        Refused.unless(rows.sharesContents(), Refusal.LEVEL_TOO_LOW);
        return rows;
    }

    private static StepResult step(boolean finished) {
        return StepResult.newBuilder().setUnfinished(!finished).build();
    }

    private static Nothing run(Runnable action) {
        action.run();
        return Nothing.getDefaultInstance();
    }

    private static Reply reply(KeyValueView state, Function<Rows, MessageLite> work) {
        var rows = new Rows(state);
        try {
            return Reply.newBuilder().setBody(work.apply(rows).toByteString()).build();
        } catch (Refused refused) {
            if (rows.written()) {
                // Any other exception rolls the command back.
                throw new IllegalStateException("a command was refused after it had written", refused);
            }
            return Reply.newBuilder().setRefusal(refused.refusal()).build();
        }
    }

    private static void requireKnown(int version) {
        if (version > VERSION) {
            throw new UnknownCommandException("catalog version " + version + " is newer than this node's " + VERSION);
        }
    }

    private static <M> M parse(Parser<M> parser, ByteString bytes) {
        try {
            return parser.parseFrom(bytes);
        } catch (InvalidProtocolBufferException e) {
            throw new IllegalArgumentException("malformed catalog message", e);
        }
    }
}
