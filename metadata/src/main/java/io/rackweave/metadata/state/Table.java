package io.rackweave.metadata.state;

import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.MessageLite;
import com.google.protobuf.Parser;
import io.rackweave.metadata.proto.BucketRecord;
import io.rackweave.metadata.proto.BucketUsage;
import io.rackweave.metadata.proto.ClassTable;
import io.rackweave.metadata.proto.ContentPart;
import io.rackweave.metadata.proto.ContentRecord;
import io.rackweave.metadata.proto.Count;
import io.rackweave.metadata.proto.Extent;
import io.rackweave.metadata.proto.JobRecord;
import io.rackweave.metadata.proto.KeyRingRecord;
import io.rackweave.metadata.proto.LeaseRecord;
import io.rackweave.metadata.proto.LoggedWrite;
import io.rackweave.metadata.proto.MemberRecords;
import io.rackweave.metadata.proto.Nothing;
import io.rackweave.metadata.proto.ObjectRecord;
import io.rackweave.metadata.proto.PackedState;
import io.rackweave.metadata.proto.PartRecord;
import io.rackweave.metadata.proto.Reply;
import io.rackweave.metadata.proto.RestoreRecord;
import io.rackweave.metadata.proto.RewriteCandidate;
import io.rackweave.metadata.proto.SlotRecord;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.metadata.proto.SurveyPosition;
import io.rackweave.metadata.proto.TrashEntry;
import io.rackweave.metadata.proto.UploadRecord;
import io.rackweave.metadata.proto.UserName;
import io.rackweave.metadata.proto.UserRecord;
import io.rackweave.metadata.raft.DamagedStateException;

/**
 * The rows whose keys start with one letter. Each comment gives the rest of the key. The namespace's keys go on with
 * the bucket's id and the object's key, so that it can be split by range.
 */
record Table<M extends MessageLite>(char letter, Parser<M> parser) {
    /** Name. */
    static final Table<Count> COUNTERS = new Table<>('#', Count.parser());
    /** Lease. */
    static final Table<LeaseRecord> LEASES = new Table<>('L', LeaseRecord.parser());
    /** Lease, sequence number. */
    static final Table<Reply> REPLIES = new Table<>('R', Reply.parser());

    /** User's name. */
    static final Table<UserRecord> IDENTITIES = new Table<>('i', UserRecord.parser());
    /** "key" and an access key, or "email" and an address in lowercase. */
    static final Table<UserName> ALIASES = new Table<>('a', UserName.parser());

    /** Nothing more: there is one. */
    static final Table<KeyRingRecord> KEY_RING = new Table<>('k', KeyRingRecord.parser());

    /** Nothing more: there is one. */
    static final Table<MemberRecords> MEMBERS = new Table<>('m', MemberRecords.parser());
    /** Nothing more: there is one. */
    static final Table<ClassTable> CLASSES = new Table<>('z', ClassTable.parser());

    /** Name. */
    static final Table<BucketRecord> BUCKETS = new Table<>('b', BucketRecord.parser());
    /** Bucket, key: the latest version, unless that is a delete marker. */
    static final Table<ObjectRecord> OBJECTS = new Table<>('o', ObjectRecord.parser());
    /** Bucket, key, the complement of the sequence: noncurrent versions and delete markers, newest first. */
    static final Table<ObjectRecord> VERSIONS = new Table<>('v', ObjectRecord.parser());
    /** Bucket, key: the sequence of the null version, if that is in {@link #VERSIONS}. */
    static final Table<Count> NULL_VERSIONS = new Table<>('n', Count.parser());
    /** Bucket. */
    static final Table<BucketUsage> USAGE = new Table<>('g', BucketUsage.parser());
    /** Bucket, key, upload. */
    static final Table<UploadRecord> UPLOADS = new Table<>('u', UploadRecord.parser());
    /** Upload, part number. */
    static final Table<PartRecord> UPLOADED_PARTS = new Table<>('p', PartRecord.parser());

    /** Content. */
    static final Table<ContentRecord> CONTENTS = new Table<>('c', ContentRecord.parser());
    /** Content, the extent's end. */
    static final Table<Extent> EXTENTS = new Table<>('e', Extent.parser());
    /** Content, part number. */
    static final Table<ContentPart> CONTENT_PARTS = new Table<>('q', ContentPart.parser());
    /** Content: has stripes, but is not yet published. */
    static final Table<Nothing> UNPUBLISHED = new Table<>('w', Nothing.parser());
    /** Family, bucket name, key, content: how many versions of that key have that content. */
    static final Table<Count> NAMES = new Table<>('f', Count.parser());

    /** Bucket, key. */
    static final Table<RewriteCandidate> REWRITES = new Table<>('r', RewriteCandidate.parser());

    /** Nothing more: there is at most one. */
    static final Table<SurveyPosition> SURVEY = new Table<>('s', SurveyPosition.parser());

    /** Time, kind, id. */
    static final Table<TrashEntry> TRASH = new Table<>('t', TrashEntry.parser());

    /** Stripe. */
    static final Table<Stripe> STRIPES = new Table<>('S', Stripe.parser());
    /** Stripe: how many extents use it, unless it is packed. */
    static final Table<Count> REFERENCES = new Table<>('C', Count.parser());
    /** Stripe, offset in it, content, the extent's end. */
    static final Table<Nothing> USERS = new Table<>('U', Nothing.parser());
    /** Node, disk, stripe. */
    static final Table<Nothing> HELD = new Table<>('H', Nothing.parser());
    /** Stripe. */
    static final Table<Nothing> NARROW = new Table<>('N', Nothing.parser());
    /** Stripe, file. */
    static final Table<Nothing> DAMAGED = new Table<>('D', Nothing.parser());
    /** Node, file: to be deleted by that node. */
    static final Table<Nothing> DROPPED = new Table<>('X', Nothing.parser());

    /** Stripe. */
    static final Table<PackedState> PACKED = new Table<>('P', PackedState.parser());
    /** Stripe, the end of the slot's room. */
    static final Table<SlotRecord> SLOTS = new Table<>('O', SlotRecord.parser());
    /** Stripe, sequence number. */
    static final Table<LoggedWrite> PENDING = new Table<>('W', LoggedWrite.parser());
    /** Stripe. */
    static final Table<Nothing> DIRTY = new Table<>('Y', Nothing.parser());
    /** Stripe. */
    static final Table<Nothing> SPARSE = new Table<>('F', Nothing.parser());

    /** Job. */
    static final Table<JobRecord> JOBS = new Table<>('J', JobRecord.parser());
    /** Job. */
    static final Table<Nothing> RUNNING_JOBS = new Table<>('j', Nothing.parser());
    /** Kind, subject: the id of the latest such job. */
    static final Table<Count> LATEST_JOBS = new Table<>('K', Count.parser());

    /** Nothing more: there is at most one. */
    static final Table<RestoreRecord> RESTORE = new Table<>('Z', RestoreRecord.parser());

    /** The first byte of every stored value. */
    private static final byte RECORD_VERSION = 1;

    Key key() {
        return new Key(new byte[] {(byte) letter});
    }

    Key key(long first) {
        return key().with(first);
    }

    Key key(String first) {
        return key().with(first);
    }

    static byte[] encode(MessageLite record) {
        byte[] body = record.toByteArray();
        byte[] value = new byte[body.length + 1];
        value[0] = RECORD_VERSION;
        System.arraycopy(body, 0, value, 1, body.length);
        return value;
    }

    M decode(byte[] value) {
        if (value.length == 0 || value[0] != RECORD_VERSION) {
            throw new DamagedStateException("a record in table " + letter + " is empty or of an unknown version", null);
        }
        try {
            return parser.parseFrom(value, 1, value.length - 1);
        } catch (InvalidProtocolBufferException e) {
            throw new DamagedStateException("a record in table " + letter + " is corrupt", e);
        }
    }
}
