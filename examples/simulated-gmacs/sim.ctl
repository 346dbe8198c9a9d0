# Simulated data, which describe no real stock. The layout is that of GMACS 2.20.32b.
1  # block groups
1
2015 2024
0  # environmental treatments

2005 2024  # the years of recruitment deviations
0 2 -1 0.5  # terminal molt; phases of recruitment and the sex ratio; the sex ratio
0 1  # start unfished; the reference class
1 0 1 200 3  # lambda; no stock-recruit curve; sex ratio flag; years to equilibrium; deviations' phase
0 0 0 0  # no bias ramp
0 0  # recruits' sizes; shared growth

# start lower upper prior p1 p2 phase, then how it varies over time
7.5 5 12 0 5 12 1 0 0 0 0 0 0 0.3  # log R0
8 5 12 0 5 12 -1 0 0 0 0 0 0 0.3  # log initial recruits
8 5 12 0 5 12 -1 0 0 0 0 0 0 0.3  # log mean recruits
92 82 105 0 82 105 2 0 0 0 0 0 0 0.3  # recruits' mean size
0.6 0.1 3 0 0.1 3 -1 0 0 0 0 0 0 0.3  # recruits' scale
-0.5 -2 1 0 -2 1 -1 0 0 0 0 0 0 0.3  # log sigma R
0.7 0.2 1 0 0.2 1 -1 0 0 0 0 0 0 0.3  # steepness
0 0 1 0 0 1 -1 0 0 0 0 0 0 0.3  # autocorrelation

1  # weight is a x length^b
5.0e-7 3.0
0 0 0 0.5 1 1 1 1  # mature
0 0 0 0 0 1 1 1  # legal
3  # the bins that recruits reach
0  # functional maturity
3 1 0  # gamma increments, linear in length
2 0  # logistic molting
18 5 30 0 5 30 -1 0 0 0 0 0 0 0.3  # increment: intercept
0.03 0 0.1 0 0 0.1 -1 0 0 0 0 0 0 0.3  # increment: decline
0.8 0.1 3 0 0.1 3 -1 0 0 0 0 0 0 0.3  # increment: scale
140 110 170 0 110 170 3 0 0 0 0 0 0 0.3  # molting: L50
0.1 0.02 0.3 0 0.02 0.3 -1 0 0 0 0 0 0 0.3  # molting: CV

0 0 0 0 0 0 0 0 0 0 0 0.3 0  # controls on M
0.2 0.1 0.4 1 0.2 0.02 -3  # M

# Pot Trawl Survey
0 0 0  # selectivity by sex
2 2 2  # logistic
0 0 0  # within another fleet
0 0 0  # extra parameters
0 0 0  # scaled to the last bin
0 0 0  # scaled to a bin
0 0 0  # retention by sex
2 5 5  # logistic, and none
1 0 0  # keeps crab
0 0 0  # extra parameters
0 0 0  # estimated maximum
115 90 140 0 90 140 2 1 0 0 0 0 0 0.3  # pot L50, with a block
8 2 20 0 2 20 2 0 0 0 0 0 0 0.3  # pot SD
122 90 140 0 90 140 2 0  # pot L50 from 2015
110 90 140 0 90 140 -1 0 0 0 0 0 0 0.3  # trawl L50
15 2 30 0 2 30 -1 0 0 0 0 0 0 0.3  # trawl SD
92 70 120 0 70 120 2 0 0 0 0 0 0 0.3  # survey L50
8 2 20 0 2 20 -1 0 0 0 0 0 0 0.3  # survey SD
131 120 140 0 120 140 2 0 0 0 0 0 0 0.3  # retention L50
3 1 9 0 1 9 2 0 0 0 0 0 0 0.3  # retention SD

0 1 1 0 0 0 0 0 0 0.3  # controls on catchability
0.9 0.3 1.5 1 0.9 0.1 3  # q
0 0 0 0 0 0 0.3  # controls on the added CV
0.0001 0.00001 1 0 0.00001 1 -1

# F, female F, two SDs, two phases, and bounds on the mean, the deviations and the female offset
0.5 0 3 20 1 -1 -12 4 -10 10 -10 10
0.01 0 3 20 1 -1 -12 4 -10 10 -10 10
0 0 3 20 -1 -1 -12 4 -10 10 -10 10

1 1 1  # multinomial compositions
0 0 0  # tail compression
0 0 0  # its threshold
1 2 3  # groups
2 1 1  # of a survey, and of catches
1 1 1  # lambda
1 1 1  # emphasis
0 0 0  # catchability
1 0.1 5 0 0.1 5 -1  # sample size multiplier
1 0.1 5 0 0.1 5 -1  # sample size multiplier
1 0.1 5 0 0.1 5 -1  # sample size multiplier

1  # emphasis on tags
1 1 1  # on catches
1 0 0 0  # penalties on each fleet's F
1 0 0 0
0 0 0 0
10000 0 0 0 0 0 0 0 0 0 0 0 0  # the 13 penalties
9999
