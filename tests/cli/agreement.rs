//! Agreement with TCT and libFAUDES.
