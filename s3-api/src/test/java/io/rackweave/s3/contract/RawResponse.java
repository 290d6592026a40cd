package io.rackweave.s3.contract;

import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;

/** A response as it came off the socket. Header names keep their case, and are looked up without it. */
public record RawResponse(int status, Map<String, String> headers, String body) {
    public String header(String name) {
        return headers.get(name);
    }

    /** The text of every element of this name, as written. */
    public List<String> all(String element) {
        return Pattern.compile("<" + element + ">(.*?)</" + element + ">", Pattern.DOTALL)
                .matcher(body)
                .results()
                .map(match -> match.group(1))
                .toList();
    }

    /** The status, and then the error's code if there is one, as in {@code 404 NoSuchKey}. */
    public String outcome() {
        return status >= 400 && !body.isEmpty() ? status + " " + all("Code").getFirst() : Integer.toString(status);
    }
}
