package io.rackweave.s3;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.s3.contract.RawResponse;
import io.rackweave.s3.policy.Policy;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;

class PoliciesTest extends AccessFixture {
    @Test
    void aBucketPolicyGrantsOnlyItsActionToItsUserOnItsKeys() {
        expect("200", as("alice", "PUT", "/pics/shared/a").body("a"));
        setBucketPolicy(statement("Allow", "bob", "GetObject", "pics/shared/*", ""));
        expect("200", as("bob", "GET", "/pics/shared/a"));
        expect(DENIED, as("bob", "GET", "/pics/k"));
        expect(DENIED, as("bob", "GET", "/pics/shared/a?versionId=null"));
        expect(DENIED, as("bob", "PUT", "/pics/shared/a").body("b"));
        expect(DENIED, as("carol", "GET", "/pics/shared/a"));
        expect(DENIED, as("anonymous", "GET", "/pics/shared/a"));
        expect("204", as("alice", "DELETE", "/pics?policy"));
        expect(DENIED, as("bob", "GET", "/pics/shared/a"));
    }

    @Test
    void onlyWhoMayListAKeyLearnsThatItIsMissing() {
        setBucketPolicy(
                statement("Allow", "*", "GetObject", "pics/*", ""),
                statement("Allow", "bob", "ListBucket", "pics", "'StringLike':{'s3:prefix':'open/*'}"));
        expect(DENIED, as("anonymous", "GET", "/pics/open/none"));
        expect("404 NoSuchKey", as("bob", "GET", "/pics/open/none"));
        expect(DENIED, as("bob", "GET", "/pics/none?prefix=open/"));
        expect("200", as("bob", "GET", "/pics?prefix=open/"));
        expect(DENIED, as("bob", "GET", "/pics"));
    }

    @Test
    void aDenyBindsOwnerAndRootButLeavesAWayToMendThePolicy() {
        String denyAll = policy(statement("Deny", "*", "*", "pics*", ""));
        expect("204", as("alice", "PUT", "/pics?policy").body(denyAll));
        expect(DENIED, as("alice", "GET", "/pics/k"));
        expect(DENIED, as("root", "GET", "/pics/k"));
        assertThat(expect("200", as("alice", "GET", "/pics?policy")).body()).isEqualTo(denyAll);
        expect(
                "204",
                as("alice", "PUT", "/pics?policy")
                        .header("x-amz-confirm-remove-self-bucket-access", "true")
                        .body(denyAll));
        expect(DENIED, as("alice", "DELETE", "/pics?policy"));
        expect("204", as("root", "DELETE", "/pics?policy"));
        expect("200", as("root", "GET", "/pics/k"));
    }

    @Test
    void aUserPolicyReachesOthersBucketsAndWhatItWritesIsTheirs() {
        server.user("bob", Policy.ofUser(policy(statement("Allow", "", "PutObject", "pics/${aws:username}/*", ""))));
        expect("200", as("bob", "PUT", "/pics/bob/a").body("a"));
        expect(DENIED, as("bob", "PUT", "/pics/carol/a").body("a"));
        expect(DENIED, as("bob", "GET", "/pics/bob/a"));
        assertThat(expect("200", as("alice", "GET", "/pics/bob/a?acl")).all("ID"))
                .containsOnly("alice");
    }

    @Test
    void anAppendNeedsTheRightToSetTheLockThatItAsksFor() {
        expect("200", as("alice", "PUT", "/pics/a").body("a"));
        setBucketPolicy(statement("Allow", "bob", "PutObject", "pics/*", ""));

        expect(
                DENIED,
                as("bob", "PUT", "/pics/a")
                        .header("x-amz-write-offset-bytes", "1")
                        .header("x-amz-object-lock-legal-hold", "ON")
                        .body("b"));
        expect(
                "200",
                as("bob", "PUT", "/pics/a")
                        .header("x-amz-write-offset-bytes", "1")
                        .body("b"));
    }

    @Test
    void aPolicyThatDemandsConditionalWritesIsNotMetByAnETagOrAStrayParameter() {
        setBucketPolicy(statement(
                "Deny",
                "*",
                "PutObject",
                "pics/*",
                "'Null':{'s3:if-none-match':'true'},'Bool':{'s3:ObjectCreationOperation':'true'}"));

        expect(
                "200",
                as("alice", "PUT", "/pics/new").header("if-none-match", "*").body("a"));
        expect("200", as("alice", "POST", "/pics/new?uploads"));
        expect(
                DENIED,
                as("alice", "PUT", "/pics/new").header("if-none-match", "\"x\"").body("b"));
        expect(DENIED, as("alice", "POST", "/pics/new?uploadId=1&partNumber=1"));
    }

    @Test
    void aRequestCannotBlowUpAPolicysVariables() {
        setBucketPolicy(statement("Allow", "*", "*", "pics/" + "${s3:object-lock-mode}".repeat(800), ""));

        expect(
                "400 MalformedXML",
                as("anonymous", "PUT", "/pics/k?retention")
                        .body("<Retention><Mode>" + "x".repeat(500_000) + "</Mode></Retention>"));
        expect(
                DENIED,
                as("anonymous", "PUT", "/pics/k?retention")
                        .body("<Retention><Mode>" + "x".repeat(200) + "</Mode></Retention>"));
    }

    @Test
    void aWriteNeedsFurtherRightsToShareOrTagItsObject() {
        setBucketPolicy(statement("Allow", "bob", "PutObject", "pics/*", ""));
        expect(
                "200",
                as("bob", "PUT", "/pics/a")
                        .header("x-amz-acl", "bucket-owner-full-control")
                        .body(""));
        expect(
                DENIED,
                as("bob", "PUT", "/pics/a").header("x-amz-acl", "public-read").body(""));
        expect(
                DENIED,
                as("bob", "PUT", "/pics/a").header("x-amz-tagging", "a=b").body(""));
    }

    @Test
    void whoMayOnlyReadAnObjectLearnsNothingOfItsTags() {
        expect(
                "200",
                as("alice", "PUT", "/pics/k").header("x-amz-tagging", "a=b").body("x"));
        expect("200", as("bob", "PUT", "/bobs"));
        setBucketPolicy(statement("Allow", "bob", "GetObject", "pics/*", ""));
        assertThat(expect("200", as("bob", "GET", "/pics/k")).header("x-amz-tagging-count"))
                .isNull();
        var copy = as("bob", "PUT", "/bobs/k").header("x-amz-copy-source", "pics/k");
        expect(DENIED, copy);
        expect("200", copy.header("x-amz-tagging-directive", "REPLACE"));
    }

    @Test
    void anAnonymousReaderCannotChooseTheResponsesType() {
        setBucketPolicy(statement("Allow", "*", "GetObject", "pics/*", ""));
        expect("400 InvalidRequest", as("anonymous", "GET", "/pics/k?response-content-type=text%2Fhtml"));
    }

    @Test
    void whoStartedAnUploadMayListAndAbortIt() {
        setBucketPolicy(statement("Allow", "*", "PutObject", "pics/*", ""));
        String upload = "/pics/a?uploadId="
                + expect("200", as("bob", "POST", "/pics/a?uploads"))
                        .all("UploadId")
                        .getFirst();
        expect(DENIED, as("carol", "DELETE", upload));
        expect("200", as("bob", "GET", upload));
        expect("204", as("bob", "DELETE", upload));
    }

    @Test
    void eachKeyOfABatchIsDecidedByItself() {
        setBucketPolicy(statement("Allow", "bob", "DeleteObject", "pics/tmp/*", ""));
        String batch = "<Delete><Object><Key>tmp/a</Key></Object><Object><Key>k</Key></Object>"
                + "<Object><Key>tmp/b</Key><VersionId>null</VersionId></Object></Delete>";
        RawResponse response = expect("200", as("bob", "POST", "/pics?delete").body(batch));
        assertThat(response.all("Deleted")).containsExactly("<Key>tmp/a</Key>");
        assertThat(response.all("Code")).containsExactly("AccessDenied", "AccessDenied");
        expect("200", as("alice", "GET", "/pics/k"));
    }

    @Test
    void conditionsSeeTheConnectionAndNotWhatAHeaderClaims() {
        setBucketPolicy(statement("Allow", "*", "GetObject", "pics/*", "'IpAddress':{'aws:SourceIp':'10.0.0.0/8'}"));
        expect(DENIED, as("anonymous", "GET", "/pics/k").header("x-forwarded-for", "10.0.0.1"));
        setBucketPolicy(statement("Allow", "*", "GetObject", "pics/*", "'IpAddress':{'aws:SourceIp':'127.0.0.0/8'}"));
        expect("200", as("anonymous", "GET", "/pics/k"));
        setBucketPolicy(statement("Deny", "*", "GetObject", "pics/*", "'Bool':{'aws:SecureTransport':false}"));
        expect(DENIED, as("alice", "GET", "/pics/k").header("x-forwarded-proto", "https"));
    }

    @Test
    void conditionsSeeStoredTagsAndThoseInTheBody() {
        setBucketPolicy(
                statement(
                        "Allow", "bob", "GetObject", "pics/*", "'StringEquals':{'s3:ExistingObjectTag/Level':'open'}"),
                statement(
                        "Allow",
                        "carol",
                        "PutObjectTagging",
                        "pics/*",
                        "'StringEquals':{'s3:RequestObjectTag/Level':'open'}"));
        String tagging = "<Tagging><TagSet><Tag><Key>Level</Key><Value>%s</Value></Tag></TagSet></Tagging>";
        expect(DENIED, as("bob", "GET", "/pics/k"));
        expect(
                DENIED,
                as("carol", "PUT", "/pics/k?tagging")
                        .header("x-amz-tagging", "Level=open")
                        .body(tagging.formatted("x")));
        expect("200", as("carol", "PUT", "/pics/k?tagging").body(tagging.formatted("open")));
        expect("200", as("bob", "GET", "/pics/k"));
    }

    @Test
    void noSpellingOfACopySourceSlipsPastADeny() {
        setBucketPolicy(
                statement("Deny", "*", "PutObject", "pics/*", "'StringEquals':{'s3:x-amz-copy-source':'pics/k'}"));
        for (String source : List.of("pics/k", "/pics/k", "pics%2F%6B")) {
            expect(DENIED, as("alice", "PUT", "/pics/copy").header("x-amz-copy-source", source));
        }
    }

    @Test
    void conditionsSeeHowARequestWasSigned() {
        setBucketPolicy(statement(
                "Deny",
                "*",
                "GetObject",
                "pics/*",
                "'StringEquals':{'s3:authType':'REST-QUERY-STRING'},'NumericGreaterThan':{'s3:signatureAge':60000}"));
        Instant earlier = Instant.now().minusSeconds(300);
        expect("200", as("alice", "GET", "/pics/k").at(earlier));
        var link = as("alice", "GET", "/pics/k");
        assertThat(link.send(link.presigned(900, "")).outcome()).isEqualTo("200");
        assertThat(link.send(link.at(earlier).presigned(900, "")).outcome()).isEqualTo(DENIED);
    }

    @Test
    void aBadPolicyLeavesTheOldOneInPlace() {
        setBucketPolicy(statement("Allow", "bob", "GetObject", "pics/*", ""));
        for (String bad :
                List.of("", "{", "\u00ff", " ".repeat(30_000), policy(statement("Allow", "*", "*", "other/*", "")))) {
            expect("400 MalformedPolicy", as("alice", "PUT", "/pics?policy").body(bad));
        }
        expect("200", as("bob", "GET", "/pics/k"));
    }

    @Test
    void theExpectedOwnerIsCheckedOnTargetAndSource() {
        expect("200", as("alice", "GET", "/pics/k").header("x-amz-expected-bucket-owner", "alice"));
        expect(DENIED, as("alice", "GET", "/pics/k").header("x-amz-expected-bucket-owner", "bob"));
        expect(
                DENIED,
                as("alice", "PUT", "/pics/c")
                        .header("x-amz-copy-source", "pics/k")
                        .header("x-amz-source-expected-bucket-owner", "bob"));
    }
}
