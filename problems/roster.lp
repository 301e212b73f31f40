Minimize
 dislike:
  + 3 nurse0_early0
  + 2 nurse0_late0
  + 5 nurse0_early1
  + 2 nurse0_late1
  + 8 nurse0_early2
  + 8 nurse0_late2
  + 8 nurse0_early3
  + 7 nurse0_late3
  + 4 nurse1_early0
  + 2 nurse1_late0
  + 8 nurse1_early1
  + 1 nurse1_late1
  + 7 nurse1_early2
  + 7 nurse1_late2
  + 1 nurse1_early3
  + 8 nurse1_late3
  + 5 nurse2_early0
  + 4 nurse2_late0
  + 2 nurse2_early1
  + 6 nurse2_late1
  + 1 nurse2_early2
  + 1 nurse2_late2
  + 1 nurse2_early3
  + 9 nurse2_late3
  + 1 nurse3_early0
  + 7 nurse3_late0
  + 4 nurse3_early1
  + 7 nurse3_late1
  + 1 nurse3_early2
  + 9 nurse3_late2
  + 4 nurse3_early3
  + 8 nurse3_late3
  + 8 nurse4_early0
  + 9 nurse4_late0
  + 4 nurse4_early1
  + 6 nurse4_late1
  + 4 nurse4_early2
  + 4 nurse4_late2
  + 8 nurse4_early3
  + 5 nurse4_late3
  + 1 nurse5_early0
  + 7 nurse5_late0
  + 9 nurse5_early1
  + 2 nurse5_late1
  + 3 nurse5_early2
  + 5 nurse5_late2
  + 2 nurse5_early3
  + 6 nurse5_late3
Subject To
 early0: nurse0_early0 + nurse1_early0 + nurse2_early0 + nurse3_early0 + nurse4_early0 + nurse5_early0 = 2
 late0: nurse0_late0 + nurse1_late0 + nurse2_late0 + nurse3_late0 + nurse4_late0 + nurse5_late0 = 2
 early1: nurse0_early1 + nurse1_early1 + nurse2_early1 + nurse3_early1 + nurse4_early1 + nurse5_early1 = 2
 late1: nurse0_late1 + nurse1_late1 + nurse2_late1 + nurse3_late1 + nurse4_late1 + nurse5_late1 = 2
 early2: nurse0_early2 + nurse1_early2 + nurse2_early2 + nurse3_early2 + nurse4_early2 + nurse5_early2 = 2
 late2: nurse0_late2 + nurse1_late2 + nurse2_late2 + nurse3_late2 + nurse4_late2 + nurse5_late2 = 2
 early3: nurse0_early3 + nurse1_early3 + nurse2_early3 + nurse3_early3 + nurse4_early3 + nurse5_early3 = 2
 late3: nurse0_late3 + nurse1_late3 + nurse2_late3 + nurse3_late3 + nurse4_late3 + nurse5_late3 = 2
 once0_0: nurse0_early0 + nurse0_late0 <= 1
 once0_1: nurse0_early1 + nurse0_late1 <= 1
 once0_2: nurse0_early2 + nurse0_late2 <= 1
 once0_3: nurse0_early3 + nurse0_late3 <= 1
 once1_0: nurse1_early0 + nurse1_late0 <= 1
 once1_1: nurse1_early1 + nurse1_late1 <= 1
 once1_2: nurse1_early2 + nurse1_late2 <= 1
 once1_3: nurse1_early3 + nurse1_late3 <= 1
 once2_0: nurse2_early0 + nurse2_late0 <= 1
 once2_1: nurse2_early1 + nurse2_late1 <= 1
 once2_2: nurse2_early2 + nurse2_late2 <= 1
 once2_3: nurse2_early3 + nurse2_late3 <= 1
 once3_0: nurse3_early0 + nurse3_late0 <= 1
 once3_1: nurse3_early1 + nurse3_late1 <= 1
 once3_2: nurse3_early2 + nurse3_late2 <= 1
 once3_3: nurse3_early3 + nurse3_late3 <= 1
 once4_0: nurse4_early0 + nurse4_late0 <= 1
 once4_1: nurse4_early1 + nurse4_late1 <= 1
 once4_2: nurse4_early2 + nurse4_late2 <= 1
 once4_3: nurse4_early3 + nurse4_late3 <= 1
 once5_0: nurse5_early0 + nurse5_late0 <= 1
 once5_1: nurse5_early1 + nurse5_late1 <= 1
 once5_2: nurse5_early2 + nurse5_late2 <= 1
 once5_3: nurse5_early3 + nurse5_late3 <= 1
 load0: nurse0_early0 + nurse0_late0 + nurse0_early1 + nurse0_late1 + nurse0_early2 + nurse0_late2 + nurse0_early3 + nurse0_late3 <= 3
 load1: nurse1_early0 + nurse1_late0 + nurse1_early1 + nurse1_late1 + nurse1_early2 + nurse1_late2 + nurse1_early3 + nurse1_late3 <= 3
 load2: nurse2_early0 + nurse2_late0 + nurse2_early1 + nurse2_late1 + nurse2_early2 + nurse2_late2 + nurse2_early3 + nurse2_late3 <= 3
 load3: nurse3_early0 + nurse3_late0 + nurse3_early1 + nurse3_late1 + nurse3_early2 + nurse3_late2 + nurse3_early3 + nurse3_late3 <= 3
 load4: nurse4_early0 + nurse4_late0 + nurse4_early1 + nurse4_late1 + nurse4_early2 + nurse4_late2 + nurse4_early3 + nurse4_late3 <= 3
 load5: nurse5_early0 + nurse5_late0 + nurse5_early1 + nurse5_late1 + nurse5_early2 + nurse5_late2 + nurse5_early3 + nurse5_late3 <= 3
Binary
 nurse0_early0
 nurse0_late0
 nurse0_early1
 nurse0_late1
 nurse0_early2
 nurse0_late2
 nurse0_early3
 nurse0_late3
 nurse1_early0
 nurse1_late0
 nurse1_early1
 nurse1_late1
 nurse1_early2
 nurse1_late2
 nurse1_early3
 nurse1_late3
 nurse2_early0
 nurse2_late0
 nurse2_early1
 nurse2_late1
 nurse2_early2
 nurse2_late2
 nurse2_early3
 nurse2_late3
 nurse3_early0
 nurse3_late0
 nurse3_early1
 nurse3_late1
 nurse3_early2
 nurse3_late2
 nurse3_early3
 nurse3_late3
 nurse4_early0
 nurse4_late0
 nurse4_early1
 nurse4_late1
 nurse4_early2
 nurse4_late2
 nurse4_early3
 nurse4_late3
 nurse5_early0
 nurse5_late0
 nurse5_early1
 nurse5_late1
 nurse5_early2
 nurse5_late2
 nurse5_early3
 nurse5_late3
End
