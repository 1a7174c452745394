META
key;value
vote_type;scoring
num_votes;8
PROJECTS
project_id;cost
O'Neil Bo;10
Ada Lund;10
"Cy ""Ace"" Park";10
Di (Dee) Moss;10
VOTES
voter_id;vote;points;weight
1;O'Neil Bo;0.5;2
2;"Cy ""Ace"" Park,O'Neil Bo,Di (Dee) Moss";8.5,9.0,6.0;37
3;Ada Lund,O'Neil Bo;4.5,3.5;37
4;;;1
5;"Cy ""Ace"" Park,O'Neil Bo";3.0,5.0;1
6;"Cy ""Ace"" Park,O'Neil Bo";10.0,5.5;2
7;"Ada Lund,O'Neil Bo,Cy ""Ace"" Park";8.0,4.5,1.5;2
8;"Cy ""Ace"" Park,O'Neil Bo,Ada Lund,Di (Dee) Moss";8.5,3.5,7.0,7.0;1
