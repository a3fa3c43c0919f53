package avrobridge;

import java.io.Serializable;
import java.util.HashMap;
import java.util.List;
import java.util.stream.Collectors;
import org.apache.kafka.common.TopicPartition;

/** See KafkaUnboundedSource. Only this object knows the partitions of all the shares. */
public final class ConsumerFactory implements Serializable {
  private static final long serialVersionUID = 1;
  private static final ThreadLocal<List<Integer>> LAST_READ = new ThreadLocal<>();

  private HashMap<TopicPartition, Long> starts;

  public static List<Integer> lastPartitions() {
    return LAST_READ.get();
  }

  private Object readResolve() {
    LAST_READ.set(
        starts.keySet().stream().map(TopicPartition::partition).sorted().collect(Collectors.toList()));
    return this;
  }
}
