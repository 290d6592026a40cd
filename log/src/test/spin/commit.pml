/*
 * The append-commit protocol for one packed stripe: two data chunks of one slot each, and their XOR as parity.
 *
 * A writer, two coordinators that may both think that they lead, a rebuild, a reader, and every node's
 * housekeeping run side by side. Any of them may stop for good at any step, which covers crashes: all state below is
 * durable, an overwrite in place may be torn, and what is asserted must hold in every state.
 *
 * Each -D flag below removes one safeguard, and must make the check fail.
 */

#define CHUNKS 3
#define PARITY 2
#define NONE 9
#define TORN 8
#ifndef WRITES
#define WRITES 2
#endif

/* The catalog. Epoch 0 is the first; coordinator c hands out epoch c. A slot's pending write is 0 if it has none. */
byte epoch;
byte chunkEpoch[CHUNKS];
byte files;
byte pending[2];
bool writerLeaseOpen = true;
bool leaseOpen[3] = true;

/* The holders: what each chunk's file holds, and what is staged for each epoch on top of which other. */
byte content[CHUNKS];
byte at[CHUNKS];
typedef Stagings { byte value[3] = NONE; byte base[3] };
Stagings staged[CHUNKS];

/* Write w has the value w. It is logged with the same durability as the catalog. */
bool logged[WRITES + 1];

/* Ghost: the last published value of each slot. */
byte latest[2];

#define usable(c, e) (staged[c].value[e] != NONE && staged[c].base[e] == at[c])
#define valueAt(c, e) (at[c] == e -> content[c] : (usable(c, e) -> staged[c].value[e] : NONE))
#define current(c) valueAt(c, chunkEpoch[c])

inline finishApplying(c, e) {
  if
  :: usable(c, e) -> content[c] = staged[c].value[e]; at[c] = e; staged[c].value[1] = NONE; staged[c].value[2] = NONE
  :: else
  fi
}

/* A call that names a staged epoch applies it first. The result is NONE if the chunk is at another epoch. */
inline fetch(c, e, result) {
  d_step {
    finishApplying(c, e);
#ifdef NO_EPOCH_CHECK
    result = content[c]
#else
    result = (at[c] == e -> content[c] : NONE)
#endif
  }
}

active proctype writer() {
  byte w = 1, slot;
  do
  :: atomic { w <= WRITES -> logged[w] = true };
     atomic {
       if :: slot = 0 :: slot = 1 fi;
       if
#ifndef PUBLISH_UNDER_CLOSED_LEASE
       :: !writerLeaseOpen
       :: writerLeaseOpen -> pending[slot] = w; latest[slot] = w
#else
       :: pending[slot] = w; latest[slot] = w
#endif
       :: skip /* The catalog refuses it. */
       fi;
       slot = 0; w++
     }
  od
}

proctype coordinator(byte mine) {
  byte seenEpoch, seenFiles, seen[CHUNKS], write[2], delta, old, c;
  atomic {
    pending[0] || pending[1];
    seenEpoch = epoch; seenFiles = files; write[0] = pending[0]; write[1] = pending[1];
    for (c : 0 .. PARITY) { seen[c] = chunkEpoch[c] }
  }
  for (c : 0 .. PARITY) {
    if
    :: c < PARITY && !write[c]
    :: else -> atomic {
         fetch(c, seen[c], old);
         if :: old == NONE || old == TORN || (c < PARITY && !logged[write[c]]) -> goto over :: else fi;
         if
         :: c < PARITY -> delta = delta ^ old ^ write[c]; staged[c].value[mine] = write[c]
         :: else -> staged[c].value[mine] = old ^ delta
         fi;
         staged[c].base[mine] = at[c];
#ifdef APPLY_BEFORE_RECORD
         finishApplying(c, mine);
#endif
         old = 0
       }
    fi
  }
  atomic {
    if
#ifdef NO_COMPARE_AND_SET
    :: leaseOpen[mine] ->
#else
    :: leaseOpen[mine] && epoch == seenEpoch && files == seenFiles ->
#endif
       epoch = mine; chunkEpoch[PARITY] = mine;
       for (c : 0 .. 1) {
         if :: write[c] -> chunkEpoch[c] = mine :: else fi;
#ifdef SETTLE_UNSEEN_WRITES
         pending[c] = 0
#else
         if :: pending[c] == write[c] -> pending[c] = 0 :: else fi
#endif
       }
    :: else
    fi;
over:
    seenEpoch = 0; seenFiles = 0; seen[0] = 0; seen[1] = 0; seen[2] = 0; write[0] = 0; write[1] = 0; delta = 0; old = 0; c = 0
  }
}

#define recorded(c) usable(c, chunkEpoch[c])
#define lost(c, e) (staged[c].value[e] != NONE && !leaseOpen[e] && chunkEpoch[c] != e)
#ifdef TRIM_UNDER_OPEN_LEASE
#define dead(w) (logged[w] && pending[0] != w && pending[1] != w)
#else
#define dead(w) (logged[w] && pending[0] != w && pending[1] != w && !writerLeaseOpen)
#endif

/* A holder applies what the catalog has recorded, perhaps torn at first, and drops stagings that cannot win. */
proctype holder(byte c) {
  do
  :: d_step { recorded(c) && content[c] != TORN -> content[c] = TORN }
  :: d_step { recorded(c) -> finishApplying(c, chunkEpoch[c]) }
  :: d_step { lost(c, 1) -> staged[c].value[1] = NONE }
  :: d_step { lost(c, 2) -> staged[c].value[2] = NONE }
  od
}

proctype trimmer(byte w) {
  do
  :: d_step { dead(w) -> logged[w] = false }
  od
}

/* The leader may close any lease at any time. */
active proctype reaper() {
  do
  :: d_step { leaseOpen[1] -> leaseOpen[1] = false }
  :: d_step { leaseOpen[2] -> leaseOpen[2] = false }
  :: d_step { writerLeaseOpen -> writerLeaseOpen = false }
  od
}

/* Decodes chunk 0 from the others, as a degraded read does, and then publishes it as a new file, as a rebuild does. */
active proctype decoder() {
  byte seenEpoch, seen[CHUNKS], expected, one, other, c;
  atomic {
    seenEpoch = epoch; expected = current(0);
    for (c : 0 .. PARITY) { seen[c] = chunkEpoch[c] }
  }
  fetch(1, seen[1], one);
  atomic {
    fetch(PARITY, seen[PARITY], other);
    if :: one == NONE || other == NONE || one == TORN || other == TORN -> goto over :: else fi;
    assert((one ^ other) == expected)
  }
  atomic {
    if
    :: epoch == seenEpoch ->
       files++; content[0] = one ^ other; at[0] = seen[0]; staged[0].value[1] = NONE; staged[0].value[2] = NONE
    :: else
    fi;
over:
    seenEpoch = 0; seen[0] = 0; seen[1] = 0; seen[2] = 0; expected = 0; one = 0; other = 0
  }
}

#define whole(c) (current(c) != NONE && current(c) != TORN)
#define readable(s) (pending[s] -> logged[pending[s]] && pending[s] == latest[s] : current(s) == latest[s])

/* Every chunk can be brought to the catalog's epoch, parity fits the data there, and no published write is lost. */
#define sound (whole(0) && whole(1) && whole(PARITY) && current(PARITY) == (current(0) ^ current(1)) \
               && readable(0) && readable(1))

init {
  byte i;
  atomic {
    run coordinator(1); run coordinator(2);
    for (i : 0 .. PARITY) { run holder(i) }
    for (i : 1 .. WRITES) { run trimmer(i) }
  }
  atomic { !sound -> assert(false) }
}
