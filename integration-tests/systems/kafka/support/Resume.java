import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.StringDeserializer;

/** For each group, prints the values of partition 0 from its offset on, as Java's client reads them. */
public class Resume {
  /** Takes the brokers, the topic, "commit" or "look", and the groups. */
  public static void main(String[] args) {
    var partitions = List.of(new TopicPartition(args[1], 0));
    for (String group : List.of(args).subList(3, args.length)) {
      Map<String, Object> config =
          Map.of(
              "bootstrap.servers", args[0],
              "group.id", group,
              "enable.auto.commit", false,
              "auto.offset.reset", "earliest");
      var text = new StringDeserializer();
      try (var consumer = new KafkaConsumer<>(config, text, text)) {
        consumer.assign(partitions);
        long end = consumer.endOffsets(partitions).get(partitions.get(0));
        while (consumer.position(partitions.get(0)) < end) {
          consumer.poll(Duration.ofSeconds(1)).forEach(each -> System.out.print(each.value() + " "));
        }
        if (args[2].equals("commit")) {
          consumer.commitSync();
        }
        System.out.println();
      }
    }
  }
}
