import geopandas
import pytest
import shapely

from ingest.formats.core.contents import File
from ingest.formats.core.faults import BadFile
from ingest.formats.layers.features import read_streets
from tests.support.files import zipped

LINE = shapely.LineString([(8.5, 47.37), (8.501, 47.371)])


def layer(folder, suffix, without=""):
    frame = geopandas.GeoDataFrame({"NAME": ["Bäckerstrasse"]}, geometry=[LINE], crs=4326).to_crs(2056)
    frame.to_file(folder / f"streets{suffix}")
    files = {path.name: path.read_bytes() for path in folder.iterdir() if path.suffix != without}
    return File("layer", zipped(files) if suffix == ".shp" else files[f"streets{suffix}"])


@pytest.mark.parametrize("suffix", [".geojson", ".gpkg", ".shp"])
def test_any_format_in_a_national_crs(tmp_path, suffix):
    ((name, line),) = read_streets(layer(tmp_path, suffix))
    assert name == "Bäckerstrasse"
    assert line.equals_exact(LINE, 1e-7)


def test_a_shapefile_without_its_crs_is_refused(tmp_path):
    with pytest.raises(BadFile, match=r"zip the \.prj too"):
        read_streets(layer(tmp_path, ".shp", without=".prj"))


def test_a_layer_that_points_at_another_file_reaches_nothing(tmp_path):
    layer(tmp_path, ".geojson")
    source = f"<SrcDataSource>{tmp_path}/streets.geojson</SrcDataSource>"
    pointer = f'<OGRVRTDataSource><OGRVRTLayer name="streets">{source}</OGRVRTLayer></OGRVRTDataSource>'.encode()
    for data in (pointer, zipped({"streets.shp": pointer})):
        with pytest.raises(BadFile, match="no GeoJSON, GeoPackage or zipped shapefile"):
            read_streets(File("streets.gpkg", data))
