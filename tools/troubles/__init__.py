"""A model of calibration campaigns and their troubles, written apart from pyracal's methods, checks and bench.

    plan → sky, schedule → scene → log → data.csv and campaign.toml
      ↑                      ↑      ↑
    conditions            mishaps  faults      (the troubles, listed in catalogue.py)

The sun and the clear sky are pvlib's. The campaign file holds data-sheet facts, and never mentions a trouble.

**The truth** is the test instrument's signal over the irradiance on its plane, were it clean, level and free of lag
and offset, with its body at the result's `stated_temperature`. It is averaged over the logged times at which the sun is
out, above 20°, and gives 100 W/m²; under `sky = "cloudy"` the sun need not be out. So it holds the instrument's own
directional error and non-linearity in that campaign's light, and none of the reference's. Indoors it is the value at
normal incidence and the lamp's level, in the spectrum of the sun.

**References** have exactly their stated sensitivity at 20 °C and 500 W/m², at 45° outdoors and at normal incidence
indoors. They state almost no uncertainty, and no drift or scale term, so the method's terms must do the covering.
Away from those conditions they err as good instruments do.

**Left out,** because no data could reveal it: a constant film on one dome or a constant gain error in one channel, with
no control instrument; a constant tilt towards the equator or the pole, which passes for a directional error; a constant
loss at the pyrheliometer; a wrong sensitivity or temperature response in the campaign file; a thermometer that is
steadily a few kelvin off; and unlike detectors that nothing in the file tells apart.
"""
