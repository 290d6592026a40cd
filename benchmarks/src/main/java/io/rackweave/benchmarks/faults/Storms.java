package io.rackweave.benchmarks.faults;

import io.rackweave.config.NodeId;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.LockSupport;
import java.util.random.RandomGenerator;
import java.util.stream.Collectors;

/**
 * Injects faults in rounds. A round is a storm of brief faults, overlapping as far as the tolerance allows. Its last
 * few are held well past the grace with no new one, since only then can an error be too late.
 */
final class Storms {
    static final int FAULTS_A_ROUND = 20;

    private static final Duration POLL = Duration.ofMillis(50);

    private final Ledger ledger;
    private final Injector injector;
    private final Allowance allowance;
    private final Operator operator;
    private final RandomGenerator random;
    private final Deck<FaultKind> brief;
    private final Deck<FaultKind> damaging;
    private final Deck<FaultKind> held;
    private final Map<FaultKind, Integer> counts = new ConcurrentHashMap<>();
    private final List<Thread> endings = new ArrayList<>();
    private final List<Runnable> heldEndings = new ArrayList<>();
    private final Set<NodeId> heldNodes = new HashSet<>();

    Storms(Testbed testbed, Ledger ledger, Allowance allowance, Operator operator, RandomGenerator random) {
        this.ledger = ledger;
        this.injector = new Injector(testbed, ledger, random);
        this.allowance = allowance;
        this.operator = operator;
        this.random = random;
        Map<Boolean, List<FaultKind>> byDamage = FaultKind.mix().stream()
                .collect(Collectors.partitioningBy(kind -> kind.harm().leavesDamage()));
        List<FaultKind> passing = byDamage.getOrDefault(false, List.of());
        brief = new Deck<>(passing, random);
        damaging = new Deck<>(byDamage.getOrDefault(true, List.of()), random);
        held = new Deck<>(passing.stream().distinct().toList(), random);
    }

    /** Returns once every fault has ended. Damage may be left. */
    void round(boolean withDamage, Duration hold) throws InterruptedException {
        int last = count() + FAULTS_A_ROUND;
        while (count() < last - Testbed.TOLERATED) {
            (withDamage && random.nextInt(3) == 0 ? damaging : brief).play(kind -> inject(kind, false));
            if (random.nextInt(4) == 0) operator.startAChore();
            Thread.sleep(random.nextLong(50, 700));
        }
        if (withDamage) damaging.play(kind -> inject(kind, true));
        while (count() < last && held.play(kind -> inject(kind, true))) operator.startAChore();
        Thread.sleep(hold);
        heldEndings.forEach(ending -> endings.add(Thread.startVirtualThread(ending)));
        heldEndings.clear();
        heldNodes.clear();
        for (Thread ending : endings) ending.join();
        endings.clear();
    }

    /** Waits for room while brief faults are ending. False if there is none even then. */
    private boolean inject(FaultKind kind, boolean hold) {
        while (true) {
            endings.removeIf(ending -> !ending.isAlive());
            Optional<Fault> fault = allowance.aim(kind, operator.leader(), random);
            if (fault.isPresent()) return inject(fault.get(), hold);
            if (endings.isEmpty() || !allowance.wouldFit(kind, operator.leader(), heldNodes)) return false;
            LockSupport.parkNanos(POLL.toNanos());
        }
    }

    private boolean inject(Fault fault, boolean hold) {
        Availability availability = ledger.availability();
        List<NodeId> away = fault.kind().harm().takesNodeAway() ? fault.nodes() : List.of();
        away.forEach(availability::leaves);
        availability.faultBegins(System.nanoTime());
        Optional<Runnable> undo = injector.inject(fault);
        if (undo.isEmpty()) {
            availability.faultEnds();
            allowance.release(fault);
            return false;
        }
        counts.merge(fault.kind(), 1, Integer::sum);
        ledger.journal().note((hold ? "HOLD " : "FAULT ") + fault);
        Runnable ending = () -> end(fault, undo.get(), away);
        if (hold) {
            heldEndings.add(ending);
            if (fault.kind().harm() != FaultKind.Harm.SKEW_CLOCK) heldNodes.addAll(fault.nodes());
        } else {
            // From less than an election's timeout to more than the failure detector's.
            Duration length =
                    Duration.ofMillis(random.nextBoolean() ? random.nextLong(200, 1500) : random.nextLong(1500, 5000));
            endings.add(Thread.startVirtualThread(() -> {
                LockSupport.parkNanos(length.toNanos());
                ending.run();
            }));
        }
        return true;
    }

    private void end(Fault fault, Runnable undo, List<NodeId> away) {
        ledger.availability().faultEnds();
        ledger.journal().note("ending " + fault);
        try {
            undo.run();
        } catch (RuntimeException e) {
            ledger.findings().add(Findings.Kind.NODE_FAILED, "after " + fault + ": " + e.getMessage());
            return;
        }
        away.forEach(node -> ledger.availability().returns(node, System.nanoTime()));
        allowance.release(fault);
        if (!away.isEmpty()) ledger.journal().note("ready " + away);
    }

    int count() {
        return counts.values().stream().mapToInt(Integer::intValue).sum();
    }

    int count(FaultKind kind) {
        return counts.getOrDefault(kind, 0);
    }
}
