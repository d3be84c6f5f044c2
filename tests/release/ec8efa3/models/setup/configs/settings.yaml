USE_CVXPY: False
max_expansion_factor: 30
rng_base_seed: 4
geographies: [REGION, PUMA, TRACT, TAZ]
seed_geography: PUMA
input_table_list:
  - tablename: households
    filename: households.csv
    index_col: hh_id
    rename_columns: {hid: hh_id, side: PUMA}
  - tablename: persons
    filename: persons.csv
    column_map: {hid: hh_id}
  - tablename: geo_cross_walk
    filename: crosswalk.csv
  - tablename: TAZ_control_data
    filename: taz.csv
  - tablename: TRACT_control_data
    filename: tract.csv
household_weight_col: wt
household_id_col: hh_id
total_hh_control: num_hh
output_synthetic_population:
  household_id: household_id
  households:
    filename: synthetic_households.csv
    columns: [tenure, income]
  persons:
    filename: our_people.csv
    columns: [years]
