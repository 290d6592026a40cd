package io.rackweave.it;

import io.rackweave.testing.Checkout;
import io.rackweave.testing.Poll;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Predicate;
import java.util.logging.Level;
import org.openqa.selenium.By;
import org.openqa.selenium.ElementNotInteractableException;
import org.openqa.selenium.OutputType;
import org.openqa.selenium.StaleElementReferenceException;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;
import org.openqa.selenium.logging.LogEntry;
import org.openqa.selenium.logging.LogType;
import org.openqa.selenium.logging.LoggingPreferences;

/** Debian's Chromium, headless, and able to reach nothing but 127.0.0.1. Whatever looks for an element waits for it. */
final class Browser implements AutoCloseable {
    static final File CHROMIUM = new File("/usr/bin/chromium");
    static final File DRIVER = new File("/usr/bin/chromedriver");
    static final Duration PATIENCE = Duration.ofSeconds(90);

    private static final Path SCREENSHOTS = Checkout.root().resolve("integration-tests/target/screenshots");

    private final ChromeDriver driver;

    /** With both programs named, Selenium looks for none, and so downloads none. */
    Browser(Path downloads) {
        var logs = new LoggingPreferences();
        logs.enable(LogType.BROWSER, Level.WARNING);
        var options = new ChromeOptions()
                .setBinary(CHROMIUM)
                .addArguments(
                        "--headless=new",
                        // The sandbox does not start as root, or in most containers.
                        "--no-sandbox",
                        "--disable-gpu",
                        "--disable-dev-shm-usage",
                        "--disable-background-networking",
                        "--disable-component-update",
                        "--no-proxy-server",
                        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
                .setExperimentalOption("prefs", Map.of("download.default_directory", downloads.toString()));
        options.setCapability(ChromeOptions.LOGGING_PREFS, logs);
        driver = new ChromeDriver(
                new ChromeDriverService.Builder().usingDriverExecutable(DRIVER).build(), options);
    }

    void open(String url) {
        driver.get(url);
    }

    void resize(int width, int height) {
        driver.executeCdpCommand(
                "Emulation.setDeviceMetricsOverride",
                Map.of("width", width, "height", height, "deviceScaleFactor", 1, "mobile", false));
    }

    /** The last that matches, which is the one in the topmost dialog. */
    WebElement find(String selector, String text) {
        return await(
                By.cssSelector(selector), text, element -> element.getText().contains(text));
    }

    WebElement find(String selector) {
        return await(By.cssSelector(selector), "", _ -> true);
    }

    /** Presses the button or follows the link that has exactly this label. */
    void press(String label) {
        By control = By.xpath("//*[self::button or self::a][normalize-space() = '" + label + "']");
        await(control, "", element -> element.isDisplayed() && element.isEnabled() && click(element));
    }

    /** Part of the search, since the page may be drawn again, or still be covered, when the click comes. */
    private static boolean click(WebElement element) {
        try {
            element.click();
            return true;
        } catch (ElementNotInteractableException _) {
            return false;
        }
    }

    void awaitNone(String selector) {
        Poll.until(selector + " is gone", PATIENCE, () -> all(selector).isEmpty());
    }

    List<WebElement> all(String selector) {
        return driver.findElements(By.cssSelector(selector));
    }

    WebElement focused() {
        return driver.switchTo().activeElement();
    }

    Object run(String script, Object... arguments) {
        return driver.executeScript(script, arguments);
    }

    /** The warnings and errors since the last call. Each breach of the page's policy is one. */
    List<String> complaints() {
        return driver.manage().logs().get(LogType.BROWSER).getAll().stream()
                .map(LogEntry::getMessage)
                .toList();
    }

    void screenshot(String name) throws IOException {
        Files.write(
                Files.createDirectories(SCREENSHOTS).resolve(name + ".png"), driver.getScreenshotAs(OutputType.BYTES));
    }

    private WebElement await(By where, String text, Predicate<WebElement> wanted) {
        var found = new AtomicReference<WebElement>();
        try {
            Poll.until(where + " shows '" + text + "'", PATIENCE, () -> {
                try {
                    driver.findElements(where).reversed().stream()
                            .filter(wanted)
                            .findFirst()
                            .ifPresent(found::set);
                } catch (StaleElementReferenceException _) {
                    // The page changed under the search.
                }
                return found.get() != null;
            });
        } catch (IllegalStateException e) {
            throw new AssertionError(
                    e.getMessage() + " in: " + run("return document.body.innerText") + complaints(), e);
        }
        return found.get();
    }

    @Override
    public void close() {
        driver.quit();
    }
}
