//! The Q.931 information elements that ISUP carries.
