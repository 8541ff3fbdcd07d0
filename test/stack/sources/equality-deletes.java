import java.util.List;
import java.util.UUID;
import org.apache.hadoop.conf.Configuration;
import org.apache.iceberg.FileFormat;
import org.apache.iceberg.PartitionKey;
import org.apache.iceberg.Schema;
import org.apache.iceberg.Table;
import org.apache.iceberg.data.GenericAppenderFactory;
import org.apache.iceberg.data.GenericRecord;
import org.apache.iceberg.data.Record;
import org.apache.iceberg.encryption.EncryptedFiles;
import org.apache.iceberg.encryption.EncryptedOutputFile;
import org.apache.iceberg.encryption.EncryptionKeyMetadata;
import org.apache.iceberg.hadoop.HadoopTables;

/**
 * Commits an upsert as Flink would, which Spark SQL cannot: in each table of (day, id, amount) whose location is an
 * argument, it deletes the ids 2 and NULL by equality and adds a new row 2. Hadoop's settings come as properties.
 */
class EqualityDeletes {
  public static void main(String[] locations) throws Exception {
    Configuration settings = new Configuration();
    for (String name : System.getProperties().stringPropertyNames())
      if (name.startsWith("fs.")) settings.set(name, System.getProperty(name));
    for (String location : locations) upsert(new HadoopTables(settings).load(location));
  }

  static void upsert(Table table) throws Exception {
    Record row = GenericRecord.create(table.schema()).copy("day", "15", "id", 2, "amount", 999);
    PartitionKey partition = null;
    if (table.spec().isPartitioned()) {
      partition = new PartitionKey(table.spec(), table.schema());
      partition.partition(row);
    }
    Schema key = table.schema().select("id");
    int[] keyIds = {key.findField("id").fieldId()};
    var files = new GenericAppenderFactory(table.schema(), table.spec(), keyIds, key, null);

    var deletes = files.newEqDeleteWriter(newFile(table), FileFormat.PARQUET, partition);
    try (deletes) {
      deletes.write(List.of(GenericRecord.create(key).copy("id", 2), GenericRecord.create(key)));
    }
    var rows = files.newDataWriter(newFile(table), FileFormat.PARQUET, partition);
    try (rows) {
      rows.write(row);
    }
    table.newRowDelta().addDeletes(deletes.toDeleteFile()).addRows(rows.toDataFile()).commit();
  }

  static EncryptedOutputFile newFile(Table table) {
    String path = table.locationProvider().newDataLocation(UUID.randomUUID() + ".parquet");
    return EncryptedFiles.encryptedOutput(table.io().newOutputFile(path), EncryptionKeyMetadata.EMPTY);
  }
}
