import io.apicurio.registry.serde.avro.AvroKafkaSerializer;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.Map;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericRecordBuilder;
import org.apache.kafka.common.header.internals.RecordHeaders;

/**
 * Takes a URL, a schema, and lists of settings. For each list, Apicurio's serializer writes one
 * record, which is printed as hex with its headers.
 */
public class ApicurioPeer {
  public static void main(String[] args) {
    var schema = new Schema.Parser().parse(args[1]);
    var customer = new GenericRecordBuilder(schema.getField("customer").schema()).set("name", "Ada");
    var record = new GenericRecordBuilder(schema).set("id", Long.MIN_VALUE).set("customer", customer.build()).build();
    for (int i = 2; i < args.length; i++) {
      Map<String, Object> config = new HashMap<>();
      config.put("apicurio.registry.url", args[0]);
      config.put("apicurio.registry.auto-register", true);
      for (var setting : args[i].split(",")) {
        config.put("apicurio.registry." + setting.split("=")[0], setting.split("=")[1]);
      }
      var serializer = new AvroKafkaSerializer<Object>();
      serializer.configure(config, args[i].contains("key=true"));
      var headers = new RecordHeaders();
      var line = new StringBuilder(HexFormat.of().formatHex(serializer.serialize("orders", headers, record)));
      for (var header : headers) line.append(" " + header.key() + "=" + HexFormat.of().formatHex(header.value()));
      System.out.println("wrote " + line);
    }
    System.exit(0);
  }
}
