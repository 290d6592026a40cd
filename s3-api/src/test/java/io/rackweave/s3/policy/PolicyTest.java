package io.rackweave.s3.policy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.rackweave.s3.protocol.S3Exception;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PolicyTest {
    private static String document(String statement) {
        return ("{'Version':'2012-10-17','Statement':{" + statement + "}}").replace('\'', '"');
    }

    private static Policy withCondition(String operator, String key, String values) {
        return Policy.ofBucket(
                "b",
                document("'Effect':'Allow','Principal':'*','Action':'*','Resource':'*','Condition':{'%s':{'%s':%s}}"
                        .formatted(operator, key, values)));
    }

    private static Effect ask(Policy policy, String user, String action, String resource) {
        Facts facts = key -> key.equals("aws:username") && user != null ? List.of(user) : List.of();
        return policy.decide(new Question(user, action, Question.ARN_PREFIX + resource, facts));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            StringEquals | ['a','b'] | b | true
            StringEquals | 'a*' | ab | false
            StringEquals | 'a' | | false
            StringEqualsIfExists | 'a' | | true
            StringEqualsIfExists | 'a' | A | false
            StringEqualsIgnoreCase | 'a' | A | true
            StringNotEquals | ['a','b'] | b | false
            StringNotEquals | 'a' | | true
            StringLike | 'a?c*' | abc | true
            StringNotLike | 'a*' | ba | true
            NumericLessThan | 10 | 9 | true
            NumericLessThan | 10 | 10 | false
            NumericLessThan | 10 | nine | false
            NumericGreaterThanEquals | '1.2' | 1.20 | true
            NumericNotEquals | 1 | 1 | false
            DateGreaterThan | '2020-01-01' | 2020-01-01T00:00:01Z | true
            DateLessThanEquals | '2020-01-01T01:00:00+01:00' | 1577836801 | false
            Bool | false | FALSE | true
            Null | 'true' | | true
            Null | 'true' | a | false
            Null | false | a | true
            IpAddress | '10.1.0.0/17' | 10.1.127.9 | true
            IpAddress | '10.1.0.0/17' | 10.1.128.0 | false
            IpAddress | '2001:db8::/32' | 2001:db8:1::1 | true
            NotIpAddress | '::/0' | 10.0.0.1 | true
            ForAllValues:StringEquals | ['a','b'] | a c | false
            ForAllValues:StringEquals | ['a','b'] | | true
            ForAnyValue:StringEquals | ['a','b'] | a c | true
            ForAnyValue:StringNotEquals | 'a' | a c | true
            ForAnyValue:StringNotEquals | 'a' | | false
            """)
    void operators(String operator, String values, String actual, boolean holds) {
        Facts facts = key -> key.equals("aws:referer") && actual != null ? List.of(actual.split(" ", -1)) : List.of();
        assertThat(withCondition(operator, "AWS:Referer", values)
                        .decide(new Question(null, "s3:GetObject", "x", facts)))
                .isEqualTo(holds ? Effect.ALLOW : Effect.NONE);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            IpAddress | aws:SourceIp | '10.0.0.0/8' | false
            IpAddress | aws:SourceIp | ['10.0.0.0/8','0.0.0.0/1'] | true
            NotIpAddress | aws:SourceIp | '10.0.0.0/8' | true
            StringEquals | aws:userid | 'bob' | false
            StringEqualsIfExists | aws:username | 'bob' | true
            StringLike | aws:userid | 'b*' | true
            StringEquals | aws:Referer | 'page' | true
            """)
    void aGrantToAllIsPublicUnlessAConditionPinsTheCaller(
            String operator, String key, String values, boolean isPublic) {
        assertThat(withCondition(operator, key, values).isPublic()).isEqualTo(isPublic);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "bob",
                "arn:aws:iam::bob:root",
                "arn:aws:iam:::user/bob",
                "arn:aws:iam::123456789012:user/team/bob"
            })
    void aUserHasSeveralSpellings(String principal) {
        var policy = Policy.ofBucket(
                "b",
                document("'Effect':'Allow','Principal':{'AWS':'" + principal + "'},'Action':'S3:get*','Resource':'*'"));
        assertThat(ask(policy, "bob", "s3:GetObject", "b/k")).isEqualTo(Effect.ALLOW);
        assertThat(ask(policy, "bobby", "s3:GetObject", "b/k")).isEqualTo(Effect.NONE);
    }

    @Test
    void negatedElementsCoverAllThatTheyDoNotName() {
        var policy = Policy.ofBucket(
                "b",
                document(
                        "'Effect':'Deny','NotPrincipal':{'AWS':'bob'},'NotAction':'s3:GetObject','NotResource':'arn:aws:s3:::b/open/*'"));
        assertThat(ask(policy, null, "s3:PutObject", "b/k")).isEqualTo(Effect.DENY);
        assertThat(ask(policy, "bob", "s3:PutObject", "b/k")).isEqualTo(Effect.NONE);
        assertThat(ask(policy, null, "s3:GetObject", "b/k")).isEqualTo(Effect.NONE);
        assertThat(ask(policy, null, "s3:PutObject", "b/open/k")).isEqualTo(Effect.NONE);
    }

    @Test
    void whatAVariableStandsForIsNoWildcard() {
        var policy = Policy.ofUser(
                document("'Effect':'Allow','Action':'s3:*','Resource':'arn:aws:s3:::b/${aws:username}/${*}'"));
        assertThat(ask(policy, "a*", "s3:GetObject", "b/a*/*")).isEqualTo(Effect.ALLOW);
        assertThat(ask(policy, "a*", "s3:GetObject", "b/ab/*")).isEqualTo(Effect.NONE);
        assertThat(ask(policy, "a*", "s3:GetObject", "b/a*/k")).isEqualTo(Effect.NONE);
        assertThat(ask(policy, null, "s3:GetObject", "b//*")).isEqualTo(Effect.NONE);
    }

    @Test
    void globsAgreeWithRegularExpressions() {
        var random = new Random(1);
        for (int round = 0; round < 5000; round++) {
            String pattern = random.ints(random.nextInt(7), 0, 4)
                    .mapToObj(i -> "ab*?".substring(i, i + 1))
                    .collect(Collectors.joining());
            String text = random.ints(random.nextInt(7), 0, 3)
                    .mapToObj(List.of("a", "b", "\uD83D\uDE00")::get)
                    .collect(Collectors.joining());
            assertThat(new Glob(pattern, true, true).matches(text, Facts.NONE))
                    .as("%s on %s", pattern, text)
                    .isEqualTo(text.matches(pattern.replace("?", ".").replace("*", ".*")));
        }
        assertThat(new Glob("*a".repeat(400) + "b", true, true).matches("a".repeat(1024), Facts.NONE))
                .isFalse();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            'Deny' | 'deny' | Effect must be
            'Deny' | 'Deny','Effect':'Allow' | no name repeated
            'Deny' | [[[[[[[[1]]]]]]]] | levels deep
            'Condition' | 'Conditions' | does not belong
            'Principal':'*', | "" | either Principal or NotPrincipal
            'Deny','Principal' | 'Allow','NotPrincipal' | only with Deny
            '*' | {'AWS':'arn:aws:iam:::user/*'} | is not NAME
            GetObject | GetObjects | no action
            's3:GetObject' | [] | missing or empty
            :::b/ | :::c/ | not in the bucket
            arn:aws:s3::: | "" | does not start with
            IpAddress | IpAdress | no condition operator
            aws:SourceIp | s3:prefx | no condition key
            10.0.0.0/8 | 10.0.0.0/33 | not an IP address
            10.0.0.0/8 | localhost | not an IP address
            IpAddress | DateEquals | not a date
            """)
    void aMistakeIsNamed(String right, String wrong, String message) {
        String good =
                "'Effect':'Deny','Principal':'*','Action':'s3:GetObject','Resource':'arn:aws:s3:::b/k','Condition':{'IpAddress':{'aws:SourceIp':'10.0.0.0/8'}}";
        assertThatThrownBy(() -> Policy.ofBucket("b", document(good.replace(right, wrong))))
                .isInstanceOf(S3Exception.class)
                .hasMessageContaining(message);
    }
}
