# Maturity of new-shell male Tanner crab. The line is inferred from NMFS's results, which it reproduces.
prepare:
  maturity:
    specimens: {file: chela.csv.gz}
    sexes: {male: 1, female: 2, other: [3, 4]}
    shells: {used: 2, other: [0, 1, 3, 4, 5]}
    line: {intercept: -3.3907, slope: 1.3443}
    bins: {from: 0, to: 200, width: 10}
    none_below: 60
    all_from: 140
    all_from_in: {W166: 120}
  write:
    - file: maturity.csv    # as model.maturity_data reads it
      from: maturity.bins
      where: {district: all, from_length: {min: 60, max: 130}}
      columns: {to_length: to_length, sample_size: sample_size, share_mature: share_mature}
