package io.rackweave.s3.contract;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Map;
import org.junit.jupiter.api.Test;

/** Lifecycle rules as clients set and see them. None here ever comes due. */
public interface LifecycleContract extends Fixture {
    private String setRules(String rules) {
        return raw("PUT", "?lifecycle")
                .body("<LifecycleConfiguration>" + rules + "</LifecycleConfiguration>")
                .send()
                .outcome();
    }

    private static String rule(String inner) {
        return "<Rule><Status>Enabled</Status>" + inner + "</Rule>";
    }

    @Test
    default void rulesAreReadBackAsTheyWereWritten() {
        String rules = """
                <Rule><ID>a &amp; b=c</ID><Prefix>x y+&#xa;/</Prefix><Status>Enabled</Status><Expiration><Days>30</Days></Expiration></Rule>
                <Rule><ID>all</ID><Filter></Filter><Status>Disabled</Status>
                <Expiration><ExpiredObjectDeleteMarker>true</ExpiredObjectDeleteMarker></Expiration>
                <NoncurrentVersionExpiration><NoncurrentDays>2</NoncurrentDays><NewerNoncurrentVersions>3</NewerNoncurrentVersions></NoncurrentVersionExpiration>
                <AbortIncompleteMultipartUpload><DaysAfterInitiation>7</DaysAfterInitiation></AbortIncompleteMultipartUpload></Rule>
                <Rule><ID>and</ID><Filter><And><Prefix></Prefix><Tag><Key>a&amp;</Key><Value>=</Value></Tag>
                <ObjectSizeGreaterThan>0</ObjectSizeGreaterThan><ObjectSizeLessThan>9</ObjectSizeLessThan></And></Filter>
                <Status>Enabled</Status><Expiration><Date>2200-01-01T00:00:00.000Z</Date></Expiration></Rule>
                """.replace("\n", "");
        assertThat(setRules(rules)).isEqualTo("200");
        assertThat(raw("GET", "?lifecycle").send().body()).contains(rules);
        assertThat(raw("DELETE", "?lifecycle").send().outcome()).isEqualTo("204");
        assertThat(raw("GET", "?lifecycle").send().outcome()).isEqualTo("404 NoSuchLifecycleConfiguration");
    }

    @Test
    default void aRuleThatCouldDeleteTheWrongThingIsRefused() {
        String expire = "<Expiration><Days>1</Days></Expiration>";
        Map.of(
                        rule(expire), "400 MalformedXML",
                        rule("<Filter><prefix>logs/</prefix></Filter>" + expire), "400 MalformedXML",
                        rule("<Filter><Prefix><Value>logs/</Value></Prefix></Filter>" + expire), "400 MalformedXML",
                        rule("<Filter/><Expiration><Days>0</Days></Expiration>"), "400 InvalidArgument",
                        rule("<Filter/><Expiration><Days>4294967297</Days></Expiration>"), "400 InvalidArgument",
                        rule("<Filter/><Expiration><Date>2200-01-01T01:00:00Z</Date></Expiration>"),
                                "400 InvalidArgument",
                        rule("<Filter/>"), "400 InvalidRequest",
                        rule("<ID>twice</ID><Filter/>" + expire).repeat(2), "400 InvalidArgument",
                        rule(
                                        "<Filter><Tag><Key>a</Key><Value>1</Value></Tag></Filter><AbortIncompleteMultipartUpload><DaysAfterInitiation>1</DaysAfterInitiation></AbortIncompleteMultipartUpload>"),
                                "400 InvalidRequest",
                        rule("<Filter/><Transition><Days>1</Days><StorageClass>GLACIER</StorageClass></Transition>"
                                        + expire),
                                "400 InvalidArgument")
                .forEach((rules, outcome) ->
                        assertThat(setRules(rules)).as(rules).isEqualTo(outcome));
        assertThat(raw("GET", "?lifecycle").send().status()).isEqualTo(404);
    }

    @Test
    default void transitionsAreCheckedAndReadBack() {
        String to = "<StorageClass>STANDARD</StorageClass>";
        Map.of(
                        "<Transition><Days>1</Days><StorageClass>GLACIER</StorageClass></Transition>",
                        "400 InvalidStorageClass",
                        "<Transition><Days>1</Days></Transition>",
                        "400 MalformedXML",
                        "<Transition>" + to + "</Transition>",
                        "400 MalformedXML",
                        "<Transition><Days>-1</Days>" + to + "</Transition>",
                        "400 InvalidArgument",
                        "<Transition><Date>2200-01-01T01:00:00Z</Date>" + to + "</Transition>",
                        "400 InvalidArgument",
                        ("<Transition><Days>1</Days>" + to + "</Transition>").repeat(2),
                        "400 InvalidRequest",
                        "<Transition><Date>2200-01-01T00:00:00Z</Date>" + to
                                + "</Transition><Expiration><Days>9</Days></Expiration>",
                        "400 InvalidRequest")
                .forEach((actions, outcome) -> assertThat(setRules(rule("<Filter/>" + actions)))
                        .as(actions)
                        .isEqualTo(outcome));

        String rules = """
<Rule><ID>days</ID><Filter></Filter><Status>Enabled</Status><Transition><Days>0</Days>%s</Transition>
<NoncurrentVersionTransition><NoncurrentDays>2</NoncurrentDays><NewerNoncurrentVersions>3</NewerNoncurrentVersions>%s</NoncurrentVersionTransition></Rule>
<Rule><ID>date</ID><Filter></Filter><Status>Enabled</Status><Transition><Date>2200-01-01T00:00:00.000Z</Date>%s</Transition></Rule>
""".formatted(to, to, to).replace("\n", "");
        assertThat(setRules(rules)).isEqualTo("200");
        assertThat(raw("GET", "?lifecycle").send().body()).contains(rules);
    }

    @Test
    default void answersNameTheRuleThatComesDueFirst() {
        setRules(rule(
                        "<ID>late</ID><Filter><Prefix>a</Prefix></Filter><Expiration><Date>2300-01-01T00:00:00Z</Date></Expiration>")
                + rule(
                        "<ID>so \"soon\"</ID><Filter><Prefix>ab</Prefix></Filter><Expiration><Date>2200-01-01T00:00:00Z</Date></Expiration>"
                                + "<AbortIncompleteMultipartUpload><DaysAfterInitiation>9000</DaysAfterInitiation></AbortIncompleteMultipartUpload>")
                + rule("<ID>days</ID><Filter><Prefix>d</Prefix></Filter><Expiration><Days>9000</Days></Expiration>"));
        String expected = "expiry-date=\"Wed, 01 Jan 2200 00:00:00 GMT\", rule-id=\"so%20%22soon%22\"";
        assertThat(raw("PUT", "/abc").body("x").send().header("x-amz-expiration"))
                .isEqualTo(expected);
        assertThat(raw("HEAD", "/abc").send().header("x-amz-expiration")).isEqualTo(expected);
        assertThat(raw("PUT", "/b").body("x").send().header("x-amz-expiration")).isNull();
        assertThat(raw("PUT", "/d").body("x").send().header("x-amz-expiration"))
                .endsWith("00:00:00 GMT\", rule-id=\"days\"");
        assertThat(raw("POST", "/abc?uploads").send().header("x-amz-abort-rule-id"))
                .isEqualTo("so%20%22soon%22");
    }
}
