package avrobridge;

import avrobridge.Progress.Position;
import avrobridge.TopicAdmin.Survey;
import java.io.IOException;
import java.time.Duration;
import java.util.Collections;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.stream.Collectors;
import org.apache.beam.sdk.io.UnboundedSource.UnboundedReader;
import org.apache.beam.sdk.transforms.windowing.BoundedWindow;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetOutOfRangeException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.RetriableException;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.joda.time.Instant;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reads one share of a topic, takes on the partitions that are added, and keeps the watermark. */
final class KafkaReader extends UnboundedReader<byte[]> {
  private static final Logger LOG = LoggerFactory.getLogger(KafkaReader.class);
  private static final long SURVEY_INTERVAL_MS = 1000;
  /** Short, as a checkpoint waits for a poll. */
  private static final Duration POLL = Duration.ofMillis(10);

  private static final long NO_WATERMARK = BoundedWindow.TIMESTAMP_MIN_VALUE.getMillis();
  /** The last time that a JavaScript Date holds. */
  private static final long LAST_DATE = 8_640_000_000_000_000L;

  private final KafkaSource source;
  private final StreamSettings settings;
  private final Map<Integer, Position> positions = new HashMap<>();
  private TopicAdmin admin;
  private Consumer<byte[], byte[]> consumer;
  private String topicId = "";
  private Survey survey;
  private CompletableFuture<Survey> nextSurvey;
  private long nextSurveyTime;
  private Iterator<ConsumerRecord<byte[], byte[]>> fetched = Collections.emptyIterator();
  private byte[] current;
  private Instant currentTime;
  private long watermark = NO_WATERMARK;

  /** It connects at once, so that a job which cannot read never counts as running. */
  KafkaReader(KafkaSource source, StreamSettings settings, Progress saved) throws IOException {
    this.source = source;
    this.settings = settings;
    boolean resumes = saved != null && saved.topic.equals(settings.topic);
    if (resumes) {
      topicId = saved.topicId;
      positions.putAll(new Progress(saved.topic, topicId, saved.positions).positions);
    }
    // A partition that was added since the checkpoint is read from its beginning, whatever `from` is.
    if (!resumes || !settings.readsAllPartitions) {
      settings.starts.forEach((at, start) -> positions.putIfAbsent(at, new Position(start, NO_WATERMARK)));
    }
    positions.keySet().removeIf(at -> !isWanted(at));
    try {
      admin = new TopicAdmin(settings);
      ByteArrayDeserializer bytes = new ByteArrayDeserializer();
      consumer = new KafkaConsumer<>(settings.clientConfig(), bytes, bytes);
      assign();
      accept(admin.survey(this::isWanted), true);
    } catch (IOException | RuntimeException failure) {
      close();
      throw failure;
    }
  }

  private boolean isWanted(int partition) {
    return source.owns(partition)
        && (settings.readsAllPartitions || settings.starts.containsKey(partition));
  }

  private TopicPartition partition(int number) {
    return new TopicPartition(settings.topic, number);
  }

  private void assign() {
    consumer.assign(positions.keySet().stream().map(this::partition).collect(Collectors.toList()));
    positions.forEach((at, position) -> consumer.seek(partition(at), position.next));
  }

  /** Waits for a survey and acts on it. No fetched record may be waiting. */
  private void accept(CompletableFuture<Survey> pending, boolean isNeeded) throws IOException {
    Survey found;
    try {
      found = pending.get();
    } catch (InterruptedException interrupted) {
      Thread.currentThread().interrupt();
      throw new IOException(interrupted);
    } catch (ExecutionException failure) {
      Throwable cause = failure.getCause();
      String problem = "cannot read topic \"" + settings.topic + "\": " + cause;
      if (cause instanceof UnknownTopicOrPartitionException) {
        throw Failures.of("TOPIC_NOT_FOUND", problem);
      }
      boolean mayPass = cause instanceof RetriableException;
      if (isNeeded || !mayPass) {
        throw Failures.of(mayPass ? "BROKER_UNAVAILABLE" : "BROKER_REFUSED", problem);
      }
      LOG.warn(problem);
      return;
    }
    if (!topicId.isEmpty() && !found.topicId.isEmpty() && !topicId.equals(found.topicId)) {
      throw Failures.mismatch(
          String.format(
              "the saved offsets belong to another topic named \"%s\": it has been made anew, or is"
                  + " on another cluster; start the job without the savepoint",
              settings.topic));
    }
    topicId = found.topicId.isEmpty() ? topicId : found.topicId;
    List<TopicPartition> added =
        found.ends.keySet().stream()
            .filter(at -> !positions.containsKey(at))
            .map(this::partition)
            .collect(Collectors.toList());
    if (!added.isEmpty()) {
      LOG.info("Reading the new partitions {}", added);
      consumer
          .beginningOffsets(added)
          .forEach((at, first) -> positions.put(at.partition(), new Position(first, NO_WATERMARK)));
      assign();
    }
    survey = found;
  }

  private void fetch() throws IOException {
    // The consumer is past the markers of transactions, and past aborted records.
    for (Map.Entry<Integer, Position> entry : positions.entrySet()) {
      Position position = entry.getValue();
      try {
        position.next = consumer.position(partition(entry.getKey()), Duration.ZERO);
      } catch (TimeoutException leaderHasChanged) {
        continue;
      }
      if (position.next >= survey.ends.getOrDefault(entry.getKey(), Long.MAX_VALUE)) {
        position.watermark = Math.max(position.watermark, survey.time - settings.maxDelayMs);
      }
    }
    if (nextSurvey != null && nextSurvey.isDone()) {
      accept(nextSurvey, false);
      nextSurvey = null;
      nextSurveyTime = System.currentTimeMillis() + SURVEY_INTERVAL_MS;
    } else if (nextSurvey == null && System.currentTimeMillis() >= nextSurveyTime) {
      nextSurvey = admin.survey(this::isWanted);
    }
    if (!positions.isEmpty()) {
      fetched = consumer.poll(POLL).iterator();
    }
  }

  @Override
  public boolean start() throws IOException {
    return advance();
  }

  @Override
  public boolean advance() throws IOException {
    try {
      if (!fetched.hasNext()) {
        fetch();
      }
    } catch (OffsetOutOfRangeException gone) {
      throw Failures.of(
          "OFFSET_OUT_OF_RANGE",
          "the stream is at " + gone.offsetOutOfRangePartitions() + ", which the broker does not"
              + " have: retention may have removed records that were never read");
    }
    if (!fetched.hasNext()) {
      return false;
    }
    ConsumerRecord<byte[], byte[]> record = fetched.next();
    long now = System.currentTimeMillis();
    long time = record.timestamp() >= 0 && record.timestamp() <= LAST_DATE ? record.timestamp() : now;
    Position position = positions.get(record.partition());
    position.next = record.offset() + 1;
    position.watermark = Math.max(position.watermark, Math.min(time, now) - settings.maxDelayMs);
    current = PackRecord.pack(record);
    currentTime = new Instant(time);
    return true;
  }

  @Override
  public byte[] getCurrent() {
    return current;
  }

  @Override
  public Instant getCurrentTimestamp() {
    return currentTime;
  }

  @Override
  public Instant getWatermark() {
    // A partition may have been added since the survey, and its records must not be late.
    long least = survey.time - settings.maxDelayMs;
    for (Position position : positions.values()) {
      least = Math.min(least, position.watermark);
    }
    watermark = Math.max(watermark, least);
    return new Instant(watermark);
  }

  @Override
  public Progress getCheckpointMark() {
    Progress progress = new Progress(settings.topic, topicId, positions);
    progress.onComplete = () -> admin.commit(progress);
    return progress;
  }

  @Override
  public KafkaSource getCurrentSource() {
    return source;
  }

  @Override
  public void close() {
    try (TopicAdmin closedLast = admin) {
      if (consumer != null) {
        consumer.close(Duration.ZERO);
      }
    }
  }
}
