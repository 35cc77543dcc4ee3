//! Checks as text and as JUnit XML.
