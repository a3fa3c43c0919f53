package avrobridge;

import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.IntPredicate;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.AlterConsumerGroupOffsetsOptions;
import org.apache.kafka.clients.admin.ListOffsetsOptions;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.errors.RetriableException;
import org.apache.kafka.common.errors.UnknownMemberIdException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What a reader asks of the brokers besides records. Any thread may call it. */
final class TopicAdmin implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(TopicAdmin.class);
  private static final int COMMIT_TIMEOUT_MS = 10_000;

  /** A topic's partitions and their ends, as they were at `time` or later. */
  static final class Survey {
    final long time = System.currentTimeMillis();
    final Map<Integer, Long> ends = new HashMap<>();
    String topicId;
  }

  private final StreamSettings settings;
  private final IsolationLevel isolation;
  private final Admin admin;
  private volatile boolean closed;

  TopicAdmin(StreamSettings settings) throws IOException {
    Map<String, Object> config = settings.clientConfig();
    this.settings = settings;
    isolation =
        "read_committed".equals(config.get("isolation.level"))
            ? IsolationLevel.READ_COMMITTED
            : IsolationLevel.READ_UNCOMMITTED;
    admin = Admin.create(config);
  }

  CompletableFuture<Survey> survey(IntPredicate isWanted) {
    Survey survey = new Survey();
    return started(admin.describeTopics(List.of(settings.topic)).allTopicNames())
        .thenCompose(
            topics -> {
              TopicDescription topic = topics.get(settings.topic);
              Uuid id = topic.topicId();
              survey.topicId = id == null || id.equals(Uuid.ZERO_UUID) ? "" : id.toString();
              Map<TopicPartition, OffsetSpec> wanted = new HashMap<>();
              for (int at = 0; at < topic.partitions().size(); at++) {
                if (isWanted.test(at)) {
                  wanted.put(new TopicPartition(settings.topic, at), OffsetSpec.latest());
                }
              }
              return started(admin.listOffsets(wanted, new ListOffsetsOptions(isolation)).all());
            })
        .thenApply(
            ends -> {
              ends.forEach((at, end) -> survey.ends.put(at.partition(), end.offset()));
              return survey;
            });
  }

  /** A failure that may pass is left to the next checkpoint: the group then only lags behind. */
  void commit(Progress progress) {
    if (settings.group == null || progress.positions.isEmpty() || closed) {
      return;
    }
    Map<TopicPartition, OffsetAndMetadata> offsets = new HashMap<>();
    progress.positions.forEach(
        (at, its) -> offsets.put(new TopicPartition(progress.topic, at), new OffsetAndMetadata(its.next)));
    AlterConsumerGroupOffsetsOptions options =
        new AlterConsumerGroupOffsetsOptions().timeoutMs(COMMIT_TIMEOUT_MS);
    try {
      started(admin.alterConsumerGroupOffsets(settings.group, offsets, options).all()).join();
    } catch (CompletionException failure) {
      Throwable cause = failure.getCause();
      String problem = "cannot commit the offsets of group \"" + settings.group + "\": ";
      if (cause instanceof UnknownMemberIdException) {
        throw Failures.of("BROKER_REFUSED", problem + "other consumers are using it");
      }
      if (!(cause instanceof RetriableException) && !closed) {
        throw Failures.of("BROKER_REFUSED", problem + cause);
      }
      LOG.warn(problem + cause);
    }
  }

  /** Kafka's own future forbids most of what a CompletableFuture can do. */
  private static <T> CompletableFuture<T> started(KafkaFuture<T> future) {
    return CompletableFuture.completedFuture(null).thenCompose(none -> future.toCompletionStage());
  }

  @Override
  public void close() {
    closed = true;
    admin.close(Duration.ZERO);
  }
}
