import tomllib

from mkps.io.read.sources import MAX_JSON_BYTES
from mkps.process.resources import ROOT


def test_the_upload_route_takes_the_largest_file_that_can_be_read():
    config = tomllib.loads((ROOT / ".streamlit/config.toml").read_text("utf-8"))
    assert config["server"]["maxUploadSize"] * 2**20 >= MAX_JSON_BYTES
