// Two nodes claim the lead at once, and the lower one yields. They never both lead.
scm election :
nb_channels = 2 ;
parameters :
  real claim ;
  real yield ;

automaton high :
initial : 0
state 0 : to 1 : when true , 0 ! claim ;
state 1 : to 2 : when true , 1 ? claim ;
state 2 : to 3 : when true , 1 ? yield ;
          to 4 : when true , 1 ? claim ;
state 3 :
state 4 :

automaton low :
initial : 0
state 0 : to 1 : when true , 1 ! claim ;
state 1 : to 2 : when true , 0 ? claim ;
state 2 : to 4 : when true , 1 ! yield ;
          to 3 : when true , 0 ? yield ;
state 3 :
state 4 :

// State 3 is "leads".
bad_states : (automaton high : in 3 : true automaton low : in 3 : true)
