package io.rackweave.server.cli;

import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine;
import picocli.CommandLine.Model.UsageMessageSpec;

/** The examples that end each command's help. */
public final class Examples {
    /** A command with subcommands shows the first few that begin with it, so the most useful come first. */
    private static final List<String> ALL = """
            rackweave dev
            rackweave init cluster --racks 3,3,3
            rackweave plan --config cluster/cluster.yaml --disk-size 8TB
            rackweave node --config cluster/cluster.yaml --id a1
            rackweave admin status
            rackweave admin recover a1 --dry-run
            rackweave admin drain a1
            rackweave admin safe-to-stop --rack b
            rackweave admin jobs pause 7
            rackweave admin user create alice
            rackweave dev --data /tmp/demo --port 9100
            rackweave init cluster --rack a=a1.lan,a2.lan --rack b=b1.lan,b2.lan
            rackweave init cluster --racks 4,4,4 --standard data=8,parity=4
            rackweave plan --config cluster/cluster.yaml --window 2h --json
            rackweave completion
            rackweave admin status --check --endpoint http://10.0.0.1:9001
            rackweave admin health --wait 2m
            rackweave admin traffic --json
            rackweave admin locate photos 2026/cat.jpg
            rackweave admin openapi
            rackweave admin safety
            rackweave admin log
            rackweave admin metrics
            rackweave admin session
            rackweave admin bucket list
            rackweave admin bucket create photos
            rackweave admin bucket versioning photos enabled
            rackweave admin bucket remove photos
            rackweave admin object list photos 2026/ --delimiter /
            rackweave admin object put photos 2026/cat.jpg cat.jpg --content-type image/jpeg
            rackweave admin object get photos 2026/cat.jpg copy.jpg
            rackweave admin object share photos 2026/cat.jpg --expires 12h
            rackweave admin object ticket photos 2026/cat.jpg
            rackweave admin object remove photos 2026/cat.jpg --version-id 000000000000002a
            rackweave admin recover a1 --throttle 50MiB/s
            rackweave admin drain a1 --disk /mnt/disk2
            rackweave admin drain --rack c --dry-run
            rackweave admin rebalance --throttle 100MiB/s --detach
            rackweave admin safe-to-stop a1
            rackweave admin scrub --throttle off
            rackweave admin commit
            rackweave admin compact
            rackweave admin jobs list
            rackweave admin jobs show 7
            rackweave admin jobs watch 7
            rackweave admin jobs resume 7
            rackweave admin jobs throttle 7 20MiB/s
            rackweave admin jobs cancel 7
            rackweave admin quota photos --bytes 10GiB --objects 1000000
            rackweave admin quota photos --bytes off
            rackweave admin class list
            rackweave admin class set STANDARD data=8 parity=4 --dry-run
            rackweave admin class default photos COLD
            rackweave admin class recode
            rackweave admin class remove COLD
            rackweave admin user list
            rackweave admin user show alice
            rackweave admin user add-key alice
            rackweave admin user rotate alice
            rackweave admin user set-policy alice policy.json
            rackweave admin user remove-policy alice
            rackweave admin user revoke alice
            rackweave admin user remove alice
            rackweave admin key list
            rackweave admin key create reports
            rackweave admin key rotate-master
            rackweave admin catalog backup monday.gz
            rackweave admin catalog check monday.gz
            rackweave admin catalog salvage a1.gz --config cluster.yaml --id a1
            rackweave admin catalog restore a1.gz --config cluster.yaml --id a1
            rackweave admin catalog rejoin 6f1c2a9e-4b7d-4c1e-9a52-0d3e8b7f6a10 --config cluster.yaml --id b1
            rackweave admin catalog reconcile
            rackweave admin catalog discard-newer
            """.lines().toList();

    private static final int MOST_SHOWN = 6;

    private Examples() {}

    /** To the command, and to all below it. */
    public static void addTo(CommandLine command) {
        String start = command.getCommandSpec().qualifiedName() + " ";
        UsageMessageSpec usage = command.getCommandSpec().usageMessage();
        List<String> footer = new ArrayList<>(List.of(usage.footer()));
        footer.add("%nExamples:");
        ALL.stream()
                .filter(example -> (example + " ").startsWith(start))
                .limit(MOST_SHOWN)
                .forEach(example -> footer.add("  " + example));
        command.getSubcommands().values().forEach(Examples::addTo);
        usage.footer(footer.toArray(String[]::new)).width(110);
    }
}
