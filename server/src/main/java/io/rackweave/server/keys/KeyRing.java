package io.rackweave.server.keys;

import com.google.protobuf.ByteString;
import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.RefusedException;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.KeyRecord;
import io.rackweave.metadata.proto.KeyRingRecord;
import io.rackweave.metadata.proto.Nothing;
import io.rackweave.metadata.proto.Query;
import io.rackweave.metadata.proto.Refusal;
import java.io.IOException;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.random.RandomGenerator;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The cluster's named keys. The catalog holds them sealed under a master key, and that under the cluster secret. A key
 * never changes and is never removed, so a node keeps each one that it has opened.
 */
public final class KeyRing {
    /** Seals secrets that the catalog stores. No key of an operator's has a slash in its name. */
    public static final String SECRETS = "rackweave/secrets";
    /** Encrypts the objects that name no key. */
    public static final String OBJECTS = "rackweave/objects";

    public static final int MAX_KEYS = 1000;

    private static final List<String> BUILT_IN = List.of(SECRETS, OBJECTS);
    private static final Pattern NAME = Pattern.compile("[A-Za-z0-9][\\w.-]{0,127}");
    /** The catalog level from which every node can open a stretched copy of the master key. */
    private static final int STRETCHING_LEVEL = 3;

    /** What became of a request for a new key. */
    public enum Creation {
        CREATED,
        BAD_NAME,
        NAME_TAKEN,
        RING_FULL
    }

    /** The copy of the master key that this node's secret opens. */
    private record OwnCopy(int index, Key256 master) {}

    private final Catalog catalog;
    private final ClusterSecret clusterSecret;
    private final InstantSource clock;
    private final RandomGenerator random;
    private final Map<String, Key256> opened = new ConcurrentHashMap<>();
    private volatile boolean secretFits;
    private volatile boolean stretched;

    public KeyRing(Catalog catalog, String clusterSecret, InstantSource clock, RandomGenerator random) {
        this.catalog = catalog;
        this.clusterSecret = new ClusterSecret(clusterSecret);
        this.clock = clock;
        this.random = random;
    }

    /** The context says whose secret it is, so that it cannot be passed off as another's. */
    public byte[] seal(String keyName, byte[] secret, String context) throws IOException {
        return key(keyName).seal(secret, context, random);
    }

    public byte[] open(String keyName, byte[] sealed, String context) throws IOException {
        return key(keyName)
                .open(sealed, context)
                .orElseThrow(() -> new IOException("a stored secret has been altered"));
    }

    /** Throws {@link UnknownKeyException} if there is none. */
    public Key256 key(String name) throws IOException {
        Key256 key = opened.get(name);
        if (key == null) {
            KeyRingRecord ring = ring();
            key = open(master(ring), find(ring, name).orElseThrow(() -> new UnknownKeyException(name)));
            opened.put(name, key);
        }
        return key;
    }

    public Creation create(String name) throws IOException {
        if (!NAME.matcher(name).matches()) {
            return Creation.BAD_NAME;
        }
        while (true) {
            KeyRingRecord ring = ring();
            if (find(ring, name).isPresent()) {
                return Creation.NAME_TAKEN;
            }
            if (named(ring).size() >= MAX_KEYS) {
                return Creation.RING_FULL;
            }
            if (replace(ring.toBuilder().addKeys(newKey(master(ring), name)))) {
                return Creation.CREATED;
            }
        }
    }

    /**
     * Seals every key under a new master key. No object changes.
     *
     * @param nextClusterSecret if set, it opens the new master key too, so that the nodes can be restarted with it
     */
    public KeyRingRecord rotateMaster(@Nullable String nextClusterSecret) throws IOException {
        List<ClusterSecret> secrets = List.of(clusterSecret);
        if (nextClusterSecret != null) {
            ClusterSecret.warnIfShort("The next cluster secret", nextClusterSecret);
            secrets = List.of(clusterSecret, new ClusterSecret(nextClusterSecret));
        }
        while (true) {
            KeyRingRecord ring = ring();
            Key256 old = master(ring);
            Key256 master = Key256.random(random);
            KeyRingRecord.Builder next = withMaster(ring, master, secrets);
            for (KeyRecord key : ring.getKeysList()) {
                next.addKeys(key.toBuilder().setSealed(sealed(master, open(old, key), key.getName())));
            }
            if (replace(next)) {
                return next.build();
            }
        }
    }

    /** The first caller makes the ring. */
    public KeyRingRecord ring() throws IOException {
        while (true) {
            KeyRingRecord ring = stored();
            if (ring.getRevision() > 0) {
                return ring;
            }
            Key256 master = Key256.random(random);
            KeyRingRecord.Builder first = withMaster(ring, master, List.of(clusterSecret));
            BUILT_IN.forEach(name -> first.addKeys(newKey(master, name)));
            if (replace(first)) {
                return first.build();
            }
        }
    }

    /**
     * Throws {@link WrongSecretException} if there is a ring that this node cannot open. One success is final, since
     * only a node with the same secret can make or change the ring while this one runs.
     */
    public void checkSecret() throws IOException {
        if (!secretFits) {
            KeyRingRecord ring = stored();
            if (ring.getRevision() > 0) {
                master(ring);
            }
            secretFits = true;
        }
    }

    /**
     * Replaces a plain copy of the master key with a stretched one, once every node can open that. A copy under another
     * secret stays as it is until the nodes run with that secret. To be called regularly.
     */
    public void upgradeSeal() throws IOException {
        if (stretched || catalog.level() < STRETCHING_LEVEL) {
            return;
        }
        KeyRingRecord ring = stored();
        if (ring.getRevision() > 0) {
            OwnCopy own = ownCopy(ring);
            stretched = ClusterSecret.isStretched(ring.getSealedMaster(own.index()))
                    || replace(ring.toBuilder()
                            .setSealedMaster(own.index(), clusterSecret.seal(own.master(), true, random)));
        }
    }

    /** Its revision is 0 if there is no ring yet. */
    private KeyRingRecord stored() throws IOException {
        return catalog.query(Query.newBuilder().setKeyRing(Nothing.getDefaultInstance()), KeyRingRecord.parser());
    }

    /** The keys that operators made, oldest first. */
    public static List<KeyRecord> named(KeyRingRecord ring) {
        return ring.getKeysList().stream()
                .filter(key -> !BUILT_IN.contains(key.getName()))
                .toList();
    }

    private static Optional<KeyRecord> find(KeyRingRecord ring, String name) {
        return ring.getKeysList().stream()
                .filter(key -> key.getName().equals(name))
                .findFirst();
    }

    private KeyRingRecord.Builder withMaster(KeyRingRecord ring, Key256 master, List<ClusterSecret> secrets) {
        var next = KeyRingRecord.newBuilder()
                .setRevision(ring.getRevision())
                .setMasterVersion(ring.getMasterVersion() + 1)
                .setMasterCreatedMillis(clock.millis());
        boolean stretch = catalog.level() >= STRETCHING_LEVEL;
        secrets.forEach(secret -> next.addSealedMaster(secret.seal(master, stretch, random)));
        return next;
    }

    private KeyRecord newKey(Key256 master, String name) {
        return KeyRecord.newBuilder()
                .setName(name)
                .setCreatedMillis(clock.millis())
                .setSealed(sealed(master, Key256.random(random), name))
                .build();
    }

    private ByteString sealed(Key256 under, Key256 key, String context) {
        return ByteString.copyFrom(under.seal(key, context, random));
    }

    private Key256 master(KeyRingRecord ring) throws WrongSecretException {
        return ownCopy(ring).master();
    }

    private OwnCopy ownCopy(KeyRingRecord ring) throws WrongSecretException {
        for (int index = 0; index < ring.getSealedMasterCount(); index++) {
            Optional<Key256> master = clusterSecret.open(ring.getSealedMaster(index));
            if (master.isPresent()) {
                return new OwnCopy(index, master.get());
            }
        }
        throw new WrongSecretException();
    }

    private static Key256 open(Key256 master, KeyRecord key) throws IOException {
        return master.open(key.getSealed().toByteArray(), key.getName())
                .map(Key256::new)
                .orElseThrow(() -> new IOException("the key '" + key.getName() + "' has been altered in the catalog"));
    }

    /** False if another change came first. */
    private boolean replace(KeyRingRecord.Builder ring) throws IOException {
        try {
            catalog.submit(Command.newBuilder().setReplaceKeyRing(ring.setRevision(ring.getRevision() + 1)));
            return true;
        } catch (RefusedException e) {
            if (e.refusal() != Refusal.CHANGED) {
                throw e;
            }
            return false;
        }
    }
}
