"""Writes the files of this folder that come from pyarrow. Run it here."""

import datetime

import pyarrow as pa
import pyarrow.parquet as pq


def runs(ends, values):
    return pa.RunEndEncodedArray.from_arrays(pa.array(ends, pa.int16()), values)


words = runs([2, 3, 4], pa.array(["a", None, "b"]).dictionary_encode())
long_words = runs([1, 4], pa.array(["longer than twelve bytes", "c"], pa.string_view()))
table = pa.table({
    "views": pa.ListViewArray.from_arrays([2, 0, 1, 0], [2, 3, 0, 1], words),
    "runs": runs([3, 4], pa.array([[1, 2], None], pa.large_list_view(pa.int8()))),
    "struct": pa.StructArray.from_arrays([long_words], ["word"]),
})
with pa.ipc.new_stream("nested-layouts.arrows", table.schema) as writer:
    writer.write_table(table)

table = pa.table({"n": [11, 22, 33], "word": ["north", "south", "north"]})
for version in ["1.0", "2.0"]:
    pq.write_table(table, f"checksums-{version}.parquet", compression="none", write_page_checksum=True,
                   data_page_version=version, store_schema=False)

table = pa.table({
    "level": pa.DictionaryArray.from_arrays(pa.array([2, 0, None], pa.int8()), ["low", "mid", "high"], ordered=True),
    "flag": pa.array([True, None, False]).dictionary_encode(),
    "days": pa.ListArray.from_arrays([0, 1, 1, 2], pa.array([datetime.date(1970, 1, 2)] * 2).dictionary_encode()),
    "views": pa.array([[1], None, [2, 3]], pa.list_view(pa.int8())),
})
pq.write_table(table, "arrow-types.parquet")

# Large once decoded: a long value among many short ones in a dictionary, and one that shares its prefix.
long = "x" * 17_000
pq.write_table(pa.table({"text": [str(n) for n in range(1000)] + [long] * 12_000}), "long-entry.parquet",
               compression="zstd", store_schema=False, write_statistics=False)
pq.write_table(pa.table({"text": [long] * 6000}), "long-prefix.parquet", compression="zstd", store_schema=False,
               write_statistics=False, use_dictionary=False, column_encoding="DELTA_BYTE_ARRAY")
