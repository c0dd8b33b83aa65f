"""The commented campaign file that `pyracal init` writes."""

TEMPLATE = """\
# A pyracal campaign. Paths are relative to this file; docs/campaign.md lists every key.

method = "iso9847-Ia"       # horizontal, beside a reference pyranometer
sky = "clear"               # clear, unstable or cloudy
reference_temperature = 20  # °C to which a known temperature response brings the result
# zero = "night"            # night, dark or none; left out, the best that the data allow
# exclude = [{start = 2026-06-10T09:00:00Z, end = 2026-06-10T09:40:00Z, reason = "cleaning"}]

[site]                      # replace these with your own
latitude = 39.742           # north positive
longitude = -105.18         # east positive
altitude = 1829             # m

[station]
interval = 30               # seconds between readings
wiring = "differential"     # 5 channels a chip; "pseudo-differential" gives 10
thermometer = "ds18b20"     # ds18b20, thermistor or none

[[data]]
archive = "pyracal.sqlite"  # where `pyracal pull`, run in this folder, keeps the station's records
# For another logger's files, use these instead, and give each instrument a column and a unit:
# files = ["logger-*.csv"]
# timezone = "-07:00"       # of the stamps
# time_format = "%d.%m.%Y %H:%M"   # only where the times are not recognised
# stamp = "instant"         # or start, middle or end of an averaging interval
# temperature = "air"       # a column in °C

[[instrument]]
serial = "REF"
role = "reference"
channel = 1
sensitivity = 10.0          # µV/(W/m²), from its certificate
uncertainty = 1.2           # %, at k = 2
# sensitivity_temperature = 20      # °C at which that sensitivity holds
# iso_class = "A"           # its limits stand in for specifications that are not given
# calibrated = 2026-01-15
# traceability = "WRR through pyrheliometer ..., certificate ..."
# manufacturer = ""
# model = ""
# column = "ref"
# unit = "mV"               # uV, mV, V or W/m2

[[instrument]]
serial = "T1"
role = "test"
channel = 2
# manufacturer = ""
# model = ""
# temperature_coefficient = -0.05   # %/K
# customer = {name = "", address = ""}   # where it is not the campaign's

# Without these, certificates are drafts.
# [laboratory]
# name = ""
# address = ""
# signatory = ""
#
# [customer]
# name = ""
# address = ""
"""
