package avrobridge;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.beam.sdk.coders.ByteArrayCoder;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.io.UnboundedSource;
import org.apache.beam.sdk.options.PipelineOptions;

/**
 * One share of a topic's partitions, read as packed records. Savepoints hold this object, so it
 * has only what must never change, and its fields are a stored format.
 *
 * <p>Beam's KafkaIO keeps all its options here, and fixes the partitions. A job resumed with it
 * would ignore new options and new partitions.
 */
public final class KafkaSource extends UnboundedSource<byte[], UnboundedSource.CheckpointMark> {
  private static final long serialVersionUID = 1;

  /** The step's name and topic at the first start. A savepoint of release 0.1 gives no name. */
  private final String name;

  private String topic;
  /** The partitions at the first start, which are dealt out in turn. */
  private final ArrayList<Integer> firstPartitions;

  private final int index;
  /** How many shares there are; 0 until the source is split. */
  private int count;

  public KafkaSource(String name, String topic, List<Integer> firstPartitions, int index, int count) {
    this.name = name;
    this.topic = topic;
    this.firstPartitions = new ArrayList<>(firstPartitions);
    this.index = index;
    this.count = count;
  }

  /** Every partition, even a future one, belongs to exactly one share. */
  boolean owns(int partition) {
    int place = firstPartitions.indexOf(partition);
    return (place < 0 ? partition : place) % Math.max(count, 1) == index;
  }

  @Override
  public List<KafkaSource> split(int wanted, PipelineOptions options) {
    if (count > 0) {
      return List.of(this);
    }
    int shares = Math.max(1, Math.min(wanted, firstPartitions.size()));
    List<KafkaSource> sources = new ArrayList<>();
    for (int i = 0; i < shares; i++) {
      sources.add(new KafkaSource(name, topic, firstPartitions, i, shares));
    }
    return sources;
  }

  @Override
  public KafkaReader createReader(PipelineOptions options, CheckpointMark mark) throws IOException {
    if (!(mark instanceof Progress.Released)) {
      return new KafkaReader(this, settings(), (Progress) mark);
    }
    // Release 0.1 gave each share equally many partitions.
    Progress progress = ((Progress.Released) mark).toProgress();
    topic = progress.topic;
    count = firstPartitions.size() / ((Progress.Released) mark).partitionCount();
    return new KafkaReader(this, settings(), progress);
  }

  /** Streams of one name differ by a number, which an edit may change, so their topics decide. */
  private StreamSettings settings() throws IOException {
    List<StreamSettings> found = StreamSettings.all();
    found.removeIf(each -> name != null && !withoutNumbers(each.name).equals(withoutNumbers(name)));
    if (found.size() > 1) {
      found.removeIf(each -> !each.topic.equals(topic));
    }
    if (found.size() > 1) {
      found.removeIf(each -> !each.name.equals(name));
    }
    if (found.size() != 1) {
      throw Failures.mismatch(
          "the savepoint has the offsets of a stream of topic \"" + topic + "\", and it is not"
              + " clear which of this job's streams that is");
    }
    return found.get(0);
  }

  private static String withoutNumbers(String name) {
    return name.replaceAll("#\\d+(?=/|$)", "");
  }

  @Override
  public Coder<CheckpointMark> getCheckpointMarkCoder() {
    return new Progress.ProgressCoder();
  }

  @Override
  public Coder<byte[]> getOutputCoder() {
    return ByteArrayCoder.of();
  }
}
