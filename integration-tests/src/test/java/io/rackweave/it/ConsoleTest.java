package io.rackweave.it;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.config.StorageClass;
import io.rackweave.s3.protocol.UriCodec;
import io.rackweave.testing.EmbeddedCluster;
import io.rackweave.testing.Poll;
import io.rackweave.testing.Secrets;
import io.rackweave.testing.SeededBytes;
import io.rackweave.transport.Prerequisites;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.Keys;
import org.openqa.selenium.WebElement;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.S3Client;

/** One operator's visit to the console, in a real browser. Each step starts where the one before it ended. */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class ConsoleTest {
    private static final String BUCKET = "photos";
    private static final String KEY = "sweet 100% +1.bin";
    private static final String MARKUP = "<img src=x onerror=alert(1)>";
    private static final SeededBytes FILE = new SeededBytes(1, 3_000_001);

    @TempDir
    private static Path files;

    @AutoClose
    private static EmbeddedCluster cluster;

    @AutoClose
    private static Browser browser;

    private static String console;
    private static S3Client s3;

    @BeforeAll
    static void start() throws IOException {
        Prerequisites.programs(Browser.CHROMIUM.getPath(), Browser.DRIVER.getPath());
        // Rack a has a spare, so that either of its nodes can be rebuilt on the other.
        cluster =
                EmbeddedCluster.start(config -> config.with(StorageClass.of(StorageClass.STANDARD, 2, 1, 1)), 2, 1, 1);
        s3 = cluster.s3("b1");
        console = "http://127.0.0.1:" + cluster.node("b1").config().adminPort() + "/";
        browser = new Browser(files.resolve("downloads"));
        browser.resize(1200, 900);
    }

    @AfterEach
    void noScriptFailedAndThePolicyWasKept() {
        assertThat(browser.complaints()).allMatch(line -> line.contains("the server responded with a status of"));
    }

    @Test
    @Order(1)
    void onlyTheTokenLogsInAndItIsNotKept() throws IOException {
        browser.open(console);
        browser.find("#login:not([hidden]) #token").sendKeys("a guess", Keys.ENTER);
        browser.find("#refusal", "That is not the admin token.");
        browser.screenshot("login");

        String token = cluster.secrets().adminToken();
        browser.focused().sendKeys(token, Keys.ENTER);
        browser.find("#verdict", "The cluster can lose any one node, or any one whole rack.");
        assertThat(browser.all(".rack")).hasSize(3);
        Poll.until(
                "all four nodes are green",
                Browser.PATIENCE,
                () -> browser.all(".node.good").size() == 4);
        assertThat((String) browser.run("return JSON.stringify([sessionStorage, localStorage, location.href])"))
                .contains("rackweave.session")
                .doesNotContain(token);
        assertThat(browser.run("return fetch('/admin/v1/status').then(answer => answer.status)"))
                .as("with the cookie alone")
                .isEqualTo(401L);
    }

    @Test
    @Order(2)
    void aFileGoesUpAndComesBackWhole() throws IOException {
        Path original = files.resolve(KEY);
        Files.copy(FILE.open(), original);
        browser.press("Buckets");
        browser.press("New bucket");
        browser.focused().sendKeys(BUCKET, Keys.ENTER);
        browser.find("input[type=file]").sendKeys(original.toString());
        browser.find("tbody tr", "2.9 MiB");
        FILE.verify(s3, BUCKET, KEY);

        browser.press("Download");
        assertThat(downloaded(KEY)).hasSameBinaryContentAs(original);

        browser.press(KEY);
        browser.find(".stripe", "parity 1");
        assertThat(browser.all(".chunk")).hasSize(3);
        browser.screenshot("object");
        browser.press("Share");
        browser.press("Create link");
        try (var shared = URI.create(browser.find("input[readonly]").getDomProperty("value"))
                .toURL()
                .openStream()) {
            assertThat(shared).hasSameContentAs(FILE.open());
        }
    }

    @Test
    @Order(3)
    void markupInANameStaysTextAndStoredMarkupIsOnlySaved() throws IOException {
        String page = "<script>alert(2)</script>";
        for (String key : List.of(MARKUP, MARKUP + "/page.html")) {
            s3.putObject(put -> put.bucket(BUCKET).key(key).contentType("text/html"), RequestBody.fromString(page));
        }
        browser.open(console + "#buckets");
        browser.press(BUCKET);
        browser.press(MARKUP);
        browser.find("dialog h2", MARKUP);
        browser.find(".stripe");
        assertThat(browser.all("img[src=x]")).isEmpty();
        browser.press("Close");
        browser.screenshot("objects");

        browser.press(MARKUP + "/");
        browser.find("h1", MARKUP);
        browser.find("tbody tr", "page.html");
        browser.press("Download");
        assertThat(downloaded("page.html")).hasContent(page);
        // An alert would also have failed the next command.
        assertThat(browser.all("img[src=x], body script")).isEmpty();
        assertThat(browser.complaints()).isEmpty();

        String slip = "try { document.body.innerHTML = arguments[0] } catch (refusal) { return refusal.name }";
        assertThat(browser.run(slip, MARKUP)).isEqualTo("TypeError");
        assertThat(browser.complaints()).anyMatch(line -> line.contains("TrustedHTML"));
    }

    @Test
    @Order(4)
    void aNewUsersKeyIsShownAndWorks() throws IOException {
        browser.press("Users and keys");
        browser.press("New user");
        browser.focused().sendKeys("backup", Keys.ENTER);
        browser.find("dialog", "It is not shown again.");
        List<String> pair = browser.all("input[readonly]").stream()
                .map(input -> input.getDomProperty("value"))
                .toList();
        try (var user = new Secrets(pair.get(0), pair.get(1), "", "")
                .s3Client(cluster.s3Endpoint("b1"))
                .build()) {
            assertThat(user.listBuckets().owner().id()).isEqualTo("backup");
        }
        browser.press("Close");
        browser.find("tbody tr", pair.get(0));
        browser.screenshot("users");
    }

    @Test
    @Order(5)
    void aKilledNodeTurnsRedAndIsRecovered() throws IOException {
        cluster.admin("b1").runJob("/admin/v1/log/commit", Browser.PATIENCE);
        String victim = cluster.admin("b1")
                        .get("/admin/v1/locate?bucket=photos&key=" + UriCodec.encode(KEY))
                        .toString()
                        .contains("\"nodes\":[\"a1\"]")
                ? "a1"
                : "a2";
        browser.press("Overview");
        browser.find("#verdict", "All data is safe");
        WebElement node = browser.find(".node.good[data-key=" + victim + "]");

        cluster.stop(victim);
        browser.find(".node.bad[data-key=" + victim + "]", "down");
        List<Integer> paint = redGreenBlue(node);
        assertThat(paint.get(0)).isGreaterThan(3 * Math.max(paint.get(1), paint.get(2)));
        browser.find("#verdict", victim + " is down. Losing one more node could put data out of reach.");
        browser.screenshot("node-down");

        browser.press("Recover " + victim);
        browser.find(".plan", "Sends to other racks");
        assertThat(cluster.admin("b1").get("/admin/v1/jobs").toString()).doesNotContain("recover");
        browser.screenshot("dry-run");
        browser.press("Start recovery");
        browser.find(".job:has(.badge.good)", "Recover " + victim);
        browser.find("#verdict", "The cluster can still lose any one node");
        assertThat(cluster.admin("b1").status().required("degradedStripes").asText())
                .isEqualTo("0");
        FILE.verify(s3, BUCKET, KEY);
    }

    @Test
    @Order(6)
    void itWorksByKeyboardInTheDarkOnANarrowScreen() throws IOException {
        browser.resize(360, 1500);
        browser.find("#theme").sendKeys("D");
        assertThat(redGreenBlue(browser.find("body"))).allMatch(level -> level < 40);
        browser.screenshot("narrow-dark");

        browser.find("[aria-label='Manage rack c']").sendKeys(Keys.TAB);
        browser.focused().sendKeys(Keys.ENTER);
        browser.find("dialog", "Node c1");
        browser.find("dialog .note", "Safe to stop");
        browser.focused().sendKeys(Keys.ESCAPE);
        browser.awaitNone("dialog");
        assertThat(browser.focused().getDomAttribute("data-key")).isEqualTo("c1");

        for (String page : List.of("overview", "jobs", "buckets", "buckets?bucket=photos", "users")) {
            browser.open(console + "#" + page);
            browser.find(".job, tbody tr");
            assertThat(browser.run("return document.documentElement.scrollWidth <= document.body.clientWidth"))
                    .as(page)
                    .isEqualTo(true);
        }
    }

    @Test
    @Order(7)
    void loggingOutForgetsTheSession() {
        browser.press("Log out");
        browser.find("#login:not([hidden])");
        assertThat(browser.run("return sessionStorage.length")).isEqualTo(0L);
    }

    private static List<Integer> redGreenBlue(WebElement element) {
        return Pattern.compile("[0-9]+")
                .matcher(element.getCssValue("background-color"))
                .results()
                .limit(3)
                .map(level -> Integer.valueOf(level.group()))
                .toList();
    }

    private static Path downloaded(String name) {
        Path file = files.resolve("downloads").resolve(name);
        Poll.until(name + " is saved", Browser.PATIENCE, () -> file.toFile().length() > 0);
        return file;
    }
}
