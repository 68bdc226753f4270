"""The magic bytes and suffixes of GIS files. Separate from the readers, because GeoPandas is slow to import."""

GEOPACKAGE_MARK = b"SQLite format 3\x00"
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")

SHAPEFILE_MARK = b"\x00\x00\x27\x0a"
