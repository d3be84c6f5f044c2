"""A small PopulationSim set-up, in the spellings that most agencies use."""

import pandas as pd

from tests.households import Town

SETTINGS = """
USE_CVXPY: False
max_expansion_factor: 2
geographies: [REGION, PUMA, TRACT, TAZ]
seed_geography: PUMA
input_table_list:
  - tablename: households
    filename: households.csv
    index_col: hh_id
    column_map:
      home: hh_id
      side: PUMA
  - tablename: persons
    filename: persons.csv
    column_map:
      home: hh_id
  - tablename: geo_cross_walk
    filename: crosswalk.csv
  - tablename: TAZ_control_data
    filename: taz.csv
  - tablename: TRACT_control_data
    filename: tract.csv
household_weight_col: weight
household_id_col: hh_id
total_hh_control: num_hh
output_synthetic_population:
  household_id: household_id
  households:
    filename: synthetic_households.csv
    columns: [size]
  persons:
    filename: synthetic_persons.csv
    columns: [years]
run_list:
  steps:
    - expand_households
"""
CONTROLS = """target,geography,seed_table,importance,control_field,expression,note
num_hh,TAZ,households,1000000000,ALL,(households.weight > 0) & (households.weight < np.inf),
# A comment, with commas
hh_size_1,TAZ,households,5000,S1,households['size'] == 1,
hh_size_2,TAZ,households,5000,S2,households['size'] == 2,
hh_size_3,TAZ,households,5000,S3,"households['size'].isin([3, 4])",
age_young,TAZ,persons,500,young,persons.years < 30,
age_old,TAZ,persons,500,old,~(persons.years < 30),
flats,TRACT,households,500,FLAT,households.flat == 'flat',houses are free
"""


def write_setup(folder, settings=SETTINGS, controls=CONTROLS):
    town, configs, data = Town(7, homes=200), folder / "configs", folder / "data"
    configs.mkdir(), data.mkdir()
    (configs / "settings.yaml").write_text(settings)
    (configs / "controls.csv").write_text(controls)
    town.survey.drop(columns="car").to_csv(data / "households.csv", index_label="home")
    town.members.drop(columns="age").to_csv(data / "persons.csv", index=False)
    names = {"all": "REGION", "side": "PUMA", "ward": "TRACT"}
    town.areas.rename(columns=names).to_csv(data / "crosswalk.csv", index_label="TAZ")
    zones = pd.concat([town.table("size").add_prefix("S"), town.table("age")], axis=1)
    zones.assign(ALL=60).to_csv(data / "taz.csv", index_label="TAZ")
    tracts = town.table("flat", "ward").rename(columns=str.upper)
    tracts.to_csv(data / "tract.csv", index_label="TRACT")
    return town
