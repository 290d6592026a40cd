package io.rackweave.s3;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.s3.contract.RawRequest;
import io.rackweave.s3.contract.RawResponse;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AclsTest extends AccessFixture {
    private void setAcl(String target, String header, String value) {
        expect("200", as("alice", "PUT", target + "?acl").header(header, value));
    }

    private RawRequest ownership(String name) {
        return as("alice", "PUT", "/pics?ownershipControls")
                .body("<OwnershipControls><Rule><ObjectOwnership>" + name
                        + "</ObjectOwnership></Rule></OwnershipControls>");
    }

    private RawRequest block(String setting) {
        return as("alice", "PUT", "/pics?publicAccessBlock")
                .body("<PublicAccessBlockConfiguration><%s>true</%<s></PublicAccessBlockConfiguration>"
                        .formatted(setting));
    }

    @Test
    void anObjectsAclOpensThatObjectUntilItIsReplaced() {
        setAcl("/pics/k", "x-amz-acl", "authenticated-read");
        expect("200", as("bob", "GET", "/pics/k"));
        expect(DENIED, as("anonymous", "GET", "/pics/k"));
        setAcl("/pics/k", "x-amz-acl", "public-read");
        expect("200", as("anonymous", "GET", "/pics/k"));
        expect(DENIED, as("anonymous", "GET", "/pics/k?acl"));
        expect(DENIED, as("anonymous", "GET", "/pics"));
        expect("200", as("alice", "PUT", "/pics/copy").header("x-amz-copy-source", "pics/k"));
        expect(DENIED, as("anonymous", "GET", "/pics/copy"));
        expect("200", as("alice", "PUT", "/pics/k").body("new"));
        expect(DENIED, as("anonymous", "GET", "/pics/k"));
    }

    @Test
    void aBucketsAclListsAndWritesButReadsNoObject() {
        setAcl("/pics", "x-amz-acl", "public-read-write");
        expect("200", as("anonymous", "GET", "/pics"));
        expect("200", as("anonymous", "PUT", "/pics/drop").body("x"));
        expect(DENIED, as("anonymous", "GET", "/pics/drop"));
        expect("200", as("alice", "GET", "/pics/drop"));
        expect(DENIED, as("bob", "PUT", "/pics/k?acl").header("x-amz-acl", "public-read"));
        expect(DENIED, as("bob", "DELETE", "/pics/k?versionId=null"));
        expect("204", as("bob", "DELETE", "/pics/k"));
    }

    @Test
    void grantsFromHeadersComeBackAsXmlThatCanBePutAgain() {
        setAcl("/pics/k", "x-amz-grant-read", "id=\"bob\", emailAddress=carol@example.com");
        RawResponse acl = expect("200", as("alice", "GET", "/pics/k?acl"));
        assertThat(acl.all("ID")).containsExactly("alice", "bob", "carol");
        setAcl("/pics/k", "x-amz-acl", "private");
        expect(DENIED, as("carol", "GET", "/pics/k"));
        expect("200", as("alice", "PUT", "/pics/k?acl").body(acl.body()));
        expect("200", as("carol", "GET", "/pics/k"));
        expect(DENIED, as("alice", "PUT", "/pics/k?acl").body(acl.body().replace("alice", "bob")));
        expect(
                "400 MalformedACLError",
                as("alice", "PUT", "/pics/k?acl").body(acl.body().replace("READ", "LOOK")));
    }

    @ParameterizedTest
    @CsvSource({
        "x-amz-acl, public-ready, 400 InvalidArgument",
        "x-amz-grant-read, id=nobody, 400 InvalidArgument",
        "x-amz-grant-read, bob, 400 InvalidArgument",
        "x-amz-grant-read, uri=bob, 400 InvalidArgument",
        "x-amz-grant-read, emailAddress=nobody@example.com, 400 UnresolvableGrantByEmailAddress"
    })
    void aBadAclStoresNothing(String header, String value, String outcome) {
        expect(outcome, as("alice", "PUT", "/pics/k").header(header, value).body("new"));
        assertThat(as("alice", "GET", "/pics/k").send().body()).isEqualTo("secret");
    }

    @Test
    void anAclHasAtMostAHundredGrants() {
        setAcl("/pics", "x-amz-grant-read", "id=bob,".repeat(99) + "id=bob");
        expect(
                "400 MalformedACLError",
                as("alice", "PUT", "/pics?acl").header("x-amz-grant-read", "id=bob,".repeat(100) + "id=bob"));
    }

    @Test
    void ownershipDecidesWhoReadsWhatAnotherWrote() {
        setBucketPolicy(statement("Allow", "bob", "PutObject", "pics/*", ""));
        expect("200", as("bob", "PUT", "/pics/b").body("b"));
        expect("200", as("alice", "GET", "/pics/b"));
        expect("200", ownership("BucketOwnerPreferred"));
        expect(DENIED, as("alice", "GET", "/pics/b"));
        expect("200", as("bob", "GET", "/pics/b"));
        expect(
                "200",
                as("bob", "PUT", "/pics/given")
                        .header("x-amz-acl", "bucket-owner-full-control")
                        .body("b"));
        expect(DENIED, as("bob", "GET", "/pics/given"));
        expect("200", ownership("BucketOwnerEnforced"));
        expect("200", as("alice", "GET", "/pics/b"));
        expect(DENIED, as("bob", "GET", "/pics/b"));
        assertThat(as("alice", "GET", "/pics").send().all("ID")).containsOnly("alice");
    }

    @Test
    void enforcedOwnershipSwitchesAclsOff() {
        setAcl("/pics/k", "x-amz-acl", "public-read");
        setAcl("/pics", "x-amz-acl", "public-read");
        expect("400 InvalidBucketAclWithObjectOwnership", ownership("BucketOwnerEnforced"));
        setAcl("/pics", "x-amz-acl", "private");
        expect("200", ownership("BucketOwnerEnforced"));
        expect(DENIED, as("anonymous", "GET", "/pics/k"));
        expect(
                "400 AccessControlListNotSupported",
                as("alice", "PUT", "/pics/k").header("x-amz-acl", "public-read").body(""));
        expect("204", as("alice", "DELETE", "/pics?ownershipControls"));
        expect("200", as("anonymous", "GET", "/pics/k"));
    }

    @Test
    void thePublicAccessBlockRefusesOrIgnoresPublicAcls() {
        setAcl("/pics/k", "x-amz-acl", "public-read");
        expect("200", block("BlockPublicAcls"));
        expect("200", as("anonymous", "GET", "/pics/k"));
        for (String target : List.of("/pics", "/pics?acl", "/pics/k", "/pics/k?acl")) {
            expect(
                    DENIED,
                    as("alice", "PUT", target)
                            .header("x-amz-acl", "public-read")
                            .body(""));
        }
        expect("200", block("IgnorePublicAcls"));
        expect(DENIED, as("anonymous", "GET", "/pics/k"));
        expect("400 MalformedXML", block("IgnorePublicACLs"));
    }

    @Test
    void thePublicAccessBlockRefusesOrIgnoresPublicPolicies() {
        String open = statement("Allow", "*", "GetObject", "pics/*", "");
        setBucketPolicy(open);
        assertThat(as("alice", "GET", "/pics?policyStatus").send().all("IsPublic"))
                .containsExactly("true");
        expect("200", block("RestrictPublicBuckets"));
        expect(DENIED, as("bob", "GET", "/pics/k"));
        expect("200", block("BlockPublicPolicy"));
        expect(DENIED, as("alice", "PUT", "/pics?policy").body(policy(open)));
        setBucketPolicy(statement("Allow", "bob", "GetObject", "pics/*", ""));
        assertThat(as("alice", "GET", "/pics?policyStatus").send().all("IsPublic"))
                .containsExactly("false");
    }

    @Test
    void creatingOnesBucketAgainResetsItsAcl() {
        expect("200", as("alice", "PUT", "/pics").header("x-amz-acl", "public-read"));
        expect("200", as("anonymous", "GET", "/pics"));
        expect("200", as("alice", "PUT", "/pics"));
        expect(DENIED, as("anonymous", "GET", "/pics"));
    }
}
