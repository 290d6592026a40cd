package io.rackweave.benchmarks.faults;

/** What all clients and faults of one campaign write into. */
record Ledger(
        Journal journal, Findings findings, History history, Availability availability, Groups groups, Values values) {}
