package avrobridge;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.net.URL;
import java.nio.file.Files;
import java.nio.file.Paths;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * The options of one StreamFromKafka. They travel in a jar beside the job's classes, because a
 * runner keeps the source object in its savepoints: there they would outlive a change, and hold
 * the login.
 */
final class StreamSettings {
  static final String RESOURCE = "avrobridge/stream.json";

  final String name;
  final String topic;
  /** Null if nothing is committed. */
  final String group;

  final long maxDelayMs;
  final boolean readsAllPartitions;
  /** The first offset of each partition that was there when the job was submitted. */
  final Map<Integer, Long> starts = new TreeMap<>();
  /** Each value is text, {"env": name} or {"file": path}. */
  private final JsonNode properties;

  StreamSettings(JsonNode json) {
    name = json.get("name").asText();
    topic = json.get("topic").asText();
    group = json.path("group").textValue();
    maxDelayMs = json.get("maxDelayMs").asLong();
    readsAllPartitions = json.get("readsAllPartitions").asBoolean();
    properties = json.get("properties");
    for (JsonNode range : json.get("ranges")) {
      starts.put(range.get("partition").asInt(), range.get("start").asLong());
    }
  }

  /** Those of every stream in the running job. */
  static List<StreamSettings> all() throws IOException {
    List<StreamSettings> found = new ArrayList<>();
    ClassLoader loader = StreamSettings.class.getClassLoader();
    for (URL url : Collections.list(loader.getResources(RESOURCE))) {
      found.add(new StreamSettings(new ObjectMapper().readTree(url)));
    }
    return found;
  }

  /** For a consumer or an admin client. Secrets are read here, on the worker. */
  Map<String, Object> clientConfig() throws IOException {
    Map<String, Object> config = new HashMap<>();
    for (String property : (Iterable<String>) properties::fieldNames) {
      config.put(property, readSecret(properties.get(property)));
    }
    Object username = config.remove("sasl.username");
    Object password = config.remove("sasl.password");
    if (username != null) {
      boolean plain = "PLAIN".equals(config.get("sasl.mechanism"));
      config.put(
          "sasl.jaas.config",
          String.format(
              "org.apache.kafka.common.security.%s required username=%s password=%s;",
              plain ? "plain.PlainLoginModule" : "scram.ScramLoginModule",
              quote(username),
              quote(password)));
    }
    return config;
  }

  private static String readSecret(JsonNode secret) throws IOException {
    if (secret.isTextual()) {
      return secret.asText();
    }
    String text =
        secret.has("env")
            ? System.getenv(secret.get("env").asText())
            : Files.readString(Paths.get(secret.get("file").asText()));
    if (text == null || text.isEmpty()) {
      throw new IOException("the Java worker cannot read the secret " + secret);
    }
    return text.replaceAll("^\\uFEFF|(\\r?\\n)+\\z", "");
  }

  private static String quote(Object text) {
    String escaped = text.toString().replace("\\", "\\\\").replace("\"", "\\\"");
    return '"' + escaped.replace("\n", "\\n").replace("\r", "\\r") + '"';
  }
}
